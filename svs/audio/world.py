"""pyworld and pysptk, imported without their warning about ``pkg_resources``."""

import warnings

with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    import pysptk
    import pyworld

__all__ = ["pysptk", "pyworld"]
