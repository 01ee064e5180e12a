"""A recording's pitch and loudness go in, and singing comes out (Hantrakul et al. 2019)."""
