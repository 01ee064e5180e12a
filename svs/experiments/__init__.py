"""``svs experiment``: the experiments of Yi et al. (2019), on any corpus."""
