"""An XML tree goes in, and the notes, lyrics and marks as written come out."""
