"""A sheet of plain text, laid under a tune in place of its own words: ``--lyrics``."""
