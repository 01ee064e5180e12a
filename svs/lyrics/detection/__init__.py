"""Which language a song, a part, a verse or a phrase is in."""
