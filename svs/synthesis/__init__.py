"""Private. From phrases to audio, and the mix."""
