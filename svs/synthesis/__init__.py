"""Synthesis: from a score and settings to blocks of samples for each part."""
