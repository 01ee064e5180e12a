"""The current generation: harmonics plus filtered noise, controlled by a frame-rate network.

The method is that of DDSP (Engel et al. 2020; Agrawal et al. 2024). The noise excitation is white
noise in the ``ddsp`` plugin, and is sampled from a network in ``wavernn`` and ``samplernn``.
"""
