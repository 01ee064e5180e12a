"""A vocoder whose glottal source is a reservoir under conceptor control (Kiefer 2019)."""
