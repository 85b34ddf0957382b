PYTHON ?= python3
BIN := .venv/bin
NBVAL := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadscope --nbval --nbval-current-env

.PHONY: book site quick test check test-install bench notebooks pins

book: .venv/has-book  ## the site, with every study run at full size, in _build/html
	$(BIN)/hazardbook build

site: .venv/has-book  ## the same site, from the notebooks' stored outputs
	$(BIN)/jupyter-book build .

quick: .venv/has-book  ## a site from small runs, to try out an edit
	$(BIN)/hazardbook build --quick

test: .venv/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -n 2 --dist loadfile -m "not slow"
	$(NBVAL) notebooks/apste.ipynb notebooks/template.ipynb notebooks/your_data.ipynb

check: .venv/has-test  ## every notebook's stored outputs against a full run, and the slow tests
	$(NBVAL) notebooks
	$(BIN)/pytest -n 2 --dist loadfile -m slow

test-install: .venv/has-test  ## a wheel and a git URL, each installed outside the checkout
	$(BIN)/pytest tests/installed/check_installed.py

bench: .venv/has-bench
	$(BIN)/python -m benchmarks $(ONLY)

notebooks: .venv/has-book  ## store fresh outputs in notebooks/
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
