"""The built-in languages: written words go in, and phonemes come out."""
