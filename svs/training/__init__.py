"""Private. Training a voice."""
