"""Turns read speech and its transcripts into training clips for a singing voice."""
