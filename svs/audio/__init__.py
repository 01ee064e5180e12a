"""Reads and writes sound files, and analyses samples into ``Acoustics``."""
