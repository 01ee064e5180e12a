"""Label files go in, and a recording's phonemes, matched to its notes, come out."""
