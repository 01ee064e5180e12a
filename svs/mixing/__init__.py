"""Blocks of each part's samples go in, and finished tracks come out."""
