"""Reservoirs under conceptor control (Kiefer 2019): a vocoder, and an instrument."""

from cantilena_plugins.vocoders.conceptor.vocoder import ConceptorVocoder

__all__ = ["ConceptorVocoder"]
