"""Phrasing where the score is silent: breaths, and the weight of each syllable."""
