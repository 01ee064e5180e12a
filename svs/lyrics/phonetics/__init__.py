"""IPA, ARPAbet, pinyin or spelling goes in, and phonemes of the inventory come out."""
