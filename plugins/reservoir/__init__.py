"""Patterns go in, and a reservoir that recalls them under conceptors comes out."""
