"""Resynthesis of a recording from its pitch and loudness alone (Hantrakul et al. 2019)."""
