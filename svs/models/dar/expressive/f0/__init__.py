"""F0 and loudness, sampled together by one feedback loop."""
