"""SampleRNN as in Mehri et al. (2017): 8-bit samples, and no conditioning."""
