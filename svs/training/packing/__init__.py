"""Trained weights go in, and a voice's folder comes out, with its card and report."""
