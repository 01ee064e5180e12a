"""Context goes in, and mel-cepstra and aperiodicity come out."""
