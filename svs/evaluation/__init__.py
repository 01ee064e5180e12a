"""Private. Measuring a voice."""
