"""``generation = "expressive"``: the current models, which learn loudness and manner of singing."""
