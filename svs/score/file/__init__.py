"""The bytes of a file go in, and a partwise MusicXML tree comes out."""
