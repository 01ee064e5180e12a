"""Played staves and chord symbols go in, and the instruments' notes in seconds come out."""
