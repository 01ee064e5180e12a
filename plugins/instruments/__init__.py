"""Sound without a score: recordings go in, and new sound comes out. Each has a command."""
