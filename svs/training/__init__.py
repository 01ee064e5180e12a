"""A corpus and a recipe go in, and a voice comes out. ``train.py`` lists the steps."""
