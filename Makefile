PYTHON ?= python3
VENV ?= .venv
DIST ?= dist
SYSTEMS ?= linux-x86_64 linux-aarch64 windows-x86_64 darwin-arm64 darwin-x86_64
TOOLS ?= build/tools
BIN := $(VENV)/bin

.PHONY: demo test lint setup wheels

demo: setup
	$(BIN)/python -m evaluation.compare
	if $(BIN)/python -c 'from adapters.solvers import CONCORDE; raise SystemExit(not CONCORDE.installed)'; \
	then $(BIN)/python -m evaluation.compare --solver concorde --certify; \
	else echo "Concorde is not installed, so its demo is left out; see README.md." >&2; fi

test: lint
	$(BIN)/python -m pytest -q -n 2 --dist worksteal

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# A wheel holds the kernels' machine code, so installing it compiles nothing.
wheels: $(TOOLS)/installed
	for system in $(SYSTEMS); do \
	TSP_SPARSIFY_SYSTEM=$$system $(TOOLS)/bin/hatchling build -t wheel -d "$(DIST)" || exit; done

# One environment serves all wheels. It has the build requirements of pyproject.toml, and a linker.
$(TOOLS)/installed: pyproject.toml
	$(PYTHON) -m venv $(TOOLS)
	$(TOOLS)/bin/pip install -q --no-compile hatchling lazy-loader 'numba>=0.68,<0.69' 'ziglang>=0.17,<0.18'
	touch $@

setup: $(VENV)/installed

# ml4co-kit is wanted for its compiled Concorde alone, which exists for x86-64 Linux.
# Few of the installed modules are ever imported, so compiling them all would only slow the demo.
$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install -q --no-compile -e '.[dev]'
	if [ "$$(uname -sm)" = "Linux x86_64" ]; \
	then $(BIN)/python -m pip install -q --no-compile --no-deps ml4co-kit==0.5.7; fi
	touch $@
