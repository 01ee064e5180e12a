"""A vocoder whose glottal source is a reservoir under conceptor control (Kiefer 2019)."""

from cantilena_plugins.vocoders.conceptor.vocoder import ConceptorVocoder

__all__ = ["ConceptorVocoder"]
