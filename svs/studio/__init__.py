"""Private. The studio: a page for one machine's browser, over the synthesizer."""
