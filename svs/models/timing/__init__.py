"""Phonemes on notes go in, and their lengths and lags come out."""
