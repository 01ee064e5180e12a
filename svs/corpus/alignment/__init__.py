"""Phoneme times from a recording and its score alone. No weights are shipped for it.

``route`` finds which verses and bars are sung, and ``melody`` the notes of a whole song by pitch.
``segments`` then places the phonemes with a hidden semi-Markov model, whose ``sounds`` start from
phonetics and are learned from the singer. ``words`` weighs how well they fit, and ``verdict``
leaves out what does not.
"""
