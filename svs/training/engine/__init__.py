"""Gradient descent: a network with its objective goes in, and weights come out."""
