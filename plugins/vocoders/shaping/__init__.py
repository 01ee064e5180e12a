"""The frame-rate half of WaveRNN and SampleRNN: it shapes the harmonics and filters the breath."""
