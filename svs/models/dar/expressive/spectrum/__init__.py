"""The spectrum: phonetic content, a speaker's timbre, and movement within a note."""
