"""An A/B preference test: its page for listeners, and the analysis of their answers."""
