"""``generation = "mean"``: the models of Figures 1 and 2. Frozen: stored voices depend on them."""
