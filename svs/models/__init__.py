"""The built-in stages: context goes in, and times, F0 and spectra come out.

Each is reached by its entry point. In a model's folder, ``model.py`` runs it without torch,
``network.py`` defines it in torch, and ``training.py`` trains it.
"""
