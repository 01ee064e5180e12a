"""``svs experiment``: a corpus and recipes go in, and tables that compare them come out."""
