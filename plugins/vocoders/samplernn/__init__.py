"""SampleRNN (Mehri et al. 2017), conditioned on the acoustics."""
