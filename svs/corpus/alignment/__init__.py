"""Forced alignment: phoneme times from a recording and its score or text. No weights are shipped.

Time is counted in *steps*, the aligner's frames of 10 ms. For singing, ``aligner`` runs these:

1. ``route`` finds which verses, repeats and bars are sung. A *passage* is a run of consecutive
   notes on that route. If the whole score is sung as written, ``note_alignment`` refines its
   notes' times by dynamic time warping.
2. ``hsmm`` places each passage's phonemes with a hidden semi-Markov model.
3. ``viterbi_training`` fits the ``acoustic_model`` to the singer, starting from phonetic priors.
4. ``lyric_check`` estimates whether the written words were sung, and ``verification`` leaves out
   the *regions* of the recording that do not match the score.

``speech_hmm`` aligns speech, with the same ``features`` and phonetic priors.
"""
