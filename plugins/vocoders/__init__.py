"""The built-in vocoders: acoustics go in, and samples come out."""
