"""A folder of recordings goes in, and clips that are ready to learn from come out."""
