"""Private. Recordings, their labels and their analysis."""
