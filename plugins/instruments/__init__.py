"""The papers' methods as stand-alone instruments, which take recordings and no score."""
