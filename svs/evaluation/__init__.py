"""``svs eval`` and ``svs compare``: measuring voices and vocoders against recordings."""
