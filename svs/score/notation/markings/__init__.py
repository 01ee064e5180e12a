"""Dynamics, articulations and words of expression, from the XML and from text."""
