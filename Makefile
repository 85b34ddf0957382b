PYTHON ?= python3
BIN := .venv/bin

.PHONY: book quick test check test-install bench notebooks pins

book: .venv/has-book  ## the site, at the papers' own sizes, in _build/html
	$(BIN)/hazardbook build

quick: .venv/has-book  ## the same with few replications
	$(BIN)/hazardbook build --quick

test: .venv/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -n 2 --dist loadfile
	$(BIN)/pytest -n 2 --dist loadscope --nbval --nbval-current-env notebooks

check: .venv/has-book  ## a full build that fails if a headline finding has changed
	$(BIN)/hazardbook build --check

test-install: .venv/has-test  ## a wheel and a git URL, each installed outside the checkout
	$(BIN)/pytest tests/installed/check_installed.py

bench: .venv/has-bench
	$(BIN)/python -m benchmarks $(ONLY)

notebooks: .venv/has-book  ## store fresh quick outputs in notebooks/
	$(BIN)/python -m hazardbook.compendium.refresh

pins:  ## needs uv
	uv pip compile --quiet --universal --no-header --no-annotate --extra test --python-version 3.11 pyproject.toml -o pins.txt

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-book: pyproject.toml pins.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint pins.txt --editable .
	touch $@

.venv/has-%: .venv/has-book
	$(BIN)/python -m pip install --quiet --constraint pins.txt --editable '.[$*]'
	touch $@
