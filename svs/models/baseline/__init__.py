"""The paper's recurrent baseline: context goes in, and F0 or spectra come out."""
