"""The deep autoregressive models of Yi et al. (2019): context in, F0 and spectra out."""
