"""What the vocoders that predict one sample at a time have in common.

Their networks make the *excitation*: the sound with its envelope filtered out, at 24 kHz and
at unit power. See docs/reference/vocoders.md.
"""
