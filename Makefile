PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
MARKING := .venv/.marking

.PHONY: book page test test-all lint check

book: $(INSTALLED)
	$(BIN)/lifelib build

page: $(INSTALLED)
	$(BIN)/lifelib build --page "$(PAGE)"

test: $(MARKING)
	$(BIN)/python -m pytest --numprocesses 2 --dist loadgroup -m "not exhaustive"

test-all: $(MARKING)
	$(BIN)/python -m pytest --numprocesses 2 --dist loadgroup

check: lint
	$(BIN)/python -m pytest --numprocesses 2 --dist loadgroup --quiet -m "not slow"

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python scripts/lint_chapters.py
	$(BIN)/mypy

$(INSTALLED): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; (3, 11) <= sys.version_info < (3, 15) or sys.exit("Python 3.11 to 3.14 is needed: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements.txt -e .
	touch $@

$(MARKING): requirements-marking.txt $(INSTALLED)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements-marking.txt
	touch $@
