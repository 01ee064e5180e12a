"""Readers of the formats other than MusicXML. See docs/reference/formats.md."""
