"""Context goes in, and pitch and voicing come out."""
