"""An open score and its choices go in, and blocks of sound and downloads come out."""
