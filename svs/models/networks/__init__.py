"""The one definition of each network, in torch. Tests hold the native paths to these."""
