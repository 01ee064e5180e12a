"""Arrays and clips go in, and figures come out."""
