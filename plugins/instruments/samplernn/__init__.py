"""SampleRNN as Mehri et al. (2017) have it: 8-bit sound, and no conditioning.

See docs/guide/instruments.md.
"""
