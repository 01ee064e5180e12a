"""Phoneme times from a recording and its score alone. No weights are shipped for it.

``melody`` finds the notes by pitch. ``segments`` then places the phonemes with a hidden
semi-Markov model, whose ``sounds`` start from phonetics and are learned from the singer.
"""
