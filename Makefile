# Everything installs into .venv, at the versions in requirements.txt.
PYTHON ?= python3
BIN := .venv/bin
# The tests fill the cores, on which BLAS's own threads would only spin.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --dist worksteal

.PHONY: demo install compiled test test-slow lint peers requirements

demo: install
	$(BIN)/sasoc demo

install: .venv/installed

# The tests start many processes, and each might otherwise compile the sources again.
compiled: install
	$(BIN)/python -m compileall -q flows schemas sasoc_engine

test: compiled
	$(PYTEST) -m "not slow"

test-slow: compiled
	$(PYTEST) -m slow

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The other tools that the benchmarks measure against.
peers: install
	$(BIN)/uv pip install --python $(BIN)/python --constraint requirements.txt --editable '.[peers]'

requirements: install
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
		--extra cluster --extra dev pyproject.toml --output-file requirements.txt

.venv/installed: pyproject.toml requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "SASOC needs Python 3.11 or later: try make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode --requirement requirements.txt --editable .
	touch $@
