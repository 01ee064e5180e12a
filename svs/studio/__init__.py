"""``svs studio``: requests from the browser go in, and engraved pages and sound come out."""
