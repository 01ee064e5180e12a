"""``svs eval``: a voice and test recordings go in, and figures and a report come out."""
