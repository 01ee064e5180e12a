"""Cantilena: a MusicXML score goes in, and singing comes out."""
