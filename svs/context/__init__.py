"""A phrase goes in, and timed phonemes and features for each frame come out."""
