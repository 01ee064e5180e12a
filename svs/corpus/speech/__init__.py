"""Read speech with its text goes in, and clips that a singing voice can learn from come out."""
