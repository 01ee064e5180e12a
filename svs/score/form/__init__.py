"""Written bars go in, and their playing order comes out: repeats, jumps and verses."""
