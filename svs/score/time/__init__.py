"""Ticks and marks go in, and seconds and levels come out."""
