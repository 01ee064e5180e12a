from evaluationkit import command, corpus, experiment, recipes, title, voice  # noqa: F401
