"""Reads and writes phoneme label files, and matches their phonemes to notes."""
