"""What both models share: context goes in, and the input of the feedback loop comes out."""
