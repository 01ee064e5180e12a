"""What the generations of DAR share: options, the encoder, the feedback loop and the prenet."""
