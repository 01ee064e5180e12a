"""What WaveRNN and SampleRNN share: conditioning, the sample loop and truncated BPTT.

Both predict a 24 kHz signal one sample at a time. They are given frame features and a *guide*: a
periodic signal at F0, known in advance, that carries the phase of the glottal cycle.
"""
