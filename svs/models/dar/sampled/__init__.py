"""``generation = "sampled"``: the classic choir's models. Frozen: stored voices depend on them."""
