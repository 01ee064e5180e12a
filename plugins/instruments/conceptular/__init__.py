"""Conceptular synthesis (Kiefer 2019): a short sound as grains that one reservoir recalls."""
