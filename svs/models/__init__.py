"""Private. The timing, F0 and spectrum stages."""
