"""The first generation: an autoregressive network generates the whole excitation. Frozen.

The excitation is the sound with its spectral envelope filtered out, at 24 kHz and unit power.
Stored voices depend on every constant here.
"""
