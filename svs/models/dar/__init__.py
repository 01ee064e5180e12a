"""The deep autoregressive (DAR) models of F0 and the spectrum (Yi et al. 2019).

``plugin.py`` chooses among three generations, which are built from ``layers/``.
"""
