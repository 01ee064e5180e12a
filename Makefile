# Other names for the commands of start.py.
PYTHON ?= python3
VENV ?= .venv
START := SVS_VENV="$(VENV)" $(PYTHON) start.py

.PHONY: song studio test lint setup setup-dev

song studio test lint setup:
	$(START) $@

setup-dev:
	$(START) setup dev
