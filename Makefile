PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: demo test lint install wheel-check

demo: install
	$(BIN)/reldb demo

test: .venv/.test
	$(BIN)/pytest

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: .venv/.install

# Installs a built wheel, and then this commit by its git URL, outside the checkout, and runs the demo from each.
wheel-check: .venv/.lint
	bash .ci/check-install

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "reldb needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.install: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	touch $@

.venv/.test: .venv/.install
	$(INSTALL) --editable '.[test]'
	touch $@

.venv/.lint: .venv/.test
	$(INSTALL) --editable '.[lint]'
	touch $@
