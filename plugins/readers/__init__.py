"""Readers of the formats other than MusicXML. See docs/formats.md."""
