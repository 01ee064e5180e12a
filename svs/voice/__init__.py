"""A voice's folder and a recipe go in, and its five stages come out. Their contracts too."""
