"""Lyric lines and printed text go in, and the verses that they stand for come out."""
