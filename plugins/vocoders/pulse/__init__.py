"""WORLD's synthesis with a glottal pulse that follows the singer, the vowel and the pitch.

WORLD excites its minimum-phase envelope with an impulse. Here the low harmonics get the phases of a
real pulse. ``pulse`` predicts them directly. ``wavernn``, ``samplernn`` and ``conceptor`` generate
the pulse's waveform, one cycle in each step, and the phases are read from that.
"""
