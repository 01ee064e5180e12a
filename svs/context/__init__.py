"""Private. From a song's words and notes to named features every 5 ms."""
