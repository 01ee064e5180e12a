"""Commands that play with the vocoders' networks outside a score."""
