"""Two folders of songs go in, and an A/B test comes out; then answers, and preferences."""
