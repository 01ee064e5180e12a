PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
BUILD_INPUTS := pyproject.toml setup.py svs/native/cpu.c $(wildcard svs/native/kernels/*)

.PHONY: song test lint setup setup-dev

song: setup
	$(BIN)/svs render scores/amazing-grace.musicxml -o song.wav

test: lint
	OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: setup-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy

setup: $(VENV)/.singing
setup-dev: $(VENV)/.developing

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.singing: $(BUILD_INPUTS) | $(BIN)/python
	$(BIN)/python -m pip install --editable .
	$(BIN)/python -m compileall -q svs plugins
	touch $@

$(VENV)/.developing: $(BUILD_INPUTS) | $(BIN)/python
	$(BIN)/python -m pip install --editable '.[dev]'
	$(BIN)/python -m compileall -q svs plugins
	touch $@ $(VENV)/.singing
