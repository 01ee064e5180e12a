"""Numbers that every layer shares, and that need no heavy import."""

RATE = 48_000  # samples a second
