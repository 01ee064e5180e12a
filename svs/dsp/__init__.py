"""Signal arithmetic: arrays go in, and arrays come out. ``Acoustics`` is defined here."""
