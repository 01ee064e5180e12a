"""A score goes in, and SVG pages with the places of its notes come out."""
