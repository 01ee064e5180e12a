"""Render jobs go in, and sound in files, a pipe or the speakers comes out."""
