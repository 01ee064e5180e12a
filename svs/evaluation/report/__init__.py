"""Figures and sound go in, and an HTML page comes out."""
