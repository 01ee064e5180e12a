"""A part's written syllables go in, and phrases of notes with phonemes come out."""
