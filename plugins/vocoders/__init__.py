"""The built-in vocoders."""
