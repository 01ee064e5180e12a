"""What the readers share: a plain model of written music, and MusicXML made from it."""
