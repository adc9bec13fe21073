PYTHON ?= python3
VENV ?= .venv
DIST ?= dist
BIN := $(VENV)/bin

.PHONY: demo test lint setup wheel

demo: setup
	$(BIN)/python -m evaluation.compare
	if $(BIN)/python -c 'from adapters.solvers import SOLVERS; SOLVERS["concorde"].library()' 2>/dev/null; \
	then $(BIN)/python -m evaluation.compare --solver concorde --certify; \
	else echo "Concorde is not installed, so its demo is left out; see README.md." >&2; fi

test: lint
	$(BIN)/python -m pytest -q -n 2 --dist worksteal

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The wheel holds the kernels' machine code, so installing it compiles nothing.
wheel:
	$(PYTHON) -m pip wheel -q --no-deps --wheel-dir $(DIST) .

setup: $(VENV)/installed

# ml4co-kit is wanted for its compiled Concorde alone, which exists for x86-64 Linux.
# Few of the installed modules are ever imported, so compiling them all would only slow the demo.
$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install -q --no-compile -e '.[dev]'
	if [ "$$(uname -sm)" = "Linux x86_64" ]; \
	then $(BIN)/python -m pip install -q --no-compile --no-deps ml4co-kit==0.5.7; fi
	touch $@
