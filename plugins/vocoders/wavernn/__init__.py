"""WaveRNN (Kalchbrenner et al. 2018), conditioned as by Hantrakul et al. (2019)."""
