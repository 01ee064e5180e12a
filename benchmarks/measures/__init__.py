"""Sound in, figures out. Pitch, words and quality are read by other people's tools."""
