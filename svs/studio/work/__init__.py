"""The work on each piece: how it is stored, and how it carries over to another version."""
