"""MuseScore's own files, read through MuseScore, and a plugin that runs inside it."""
