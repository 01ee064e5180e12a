"""Conceptular synthesis: any short sound as grains that one reservoir recalls."""
