"""What the benchmarks sing and play."""
