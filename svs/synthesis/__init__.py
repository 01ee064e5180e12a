"""A score and settings go in, and blocks of each part's samples come out."""
