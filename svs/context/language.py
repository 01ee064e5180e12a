"""Public: the words that a language plugin is given, and the readings that it returns."""

from svs.lyrics.language import BREAK, Language, Reading, Word

__all__ = ["BREAK", "Language", "Reading", "Word"]
