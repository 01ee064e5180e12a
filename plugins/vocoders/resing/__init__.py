"""Resynthesis from pitch and loudness alone (Hantrakul et al. 2019). See docs/instruments.md."""

from cantilena_plugins.vocoders.resing.vocoder import ResingOptions, ResingVocoder

__all__ = ["ResingOptions", "ResingVocoder"]
