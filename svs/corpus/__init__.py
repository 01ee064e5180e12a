"""Reads a folder of recordings, and analyses and aligns them into training clips."""
