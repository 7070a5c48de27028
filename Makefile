# The Python that creates .venv.
PYTHON ?= python3
# Simulators that set-up must provide, such as "icarus verilator". Empty: any one will do.
SIMULATORS ?=

# Every path is relative, so the checkout's own may hold spaces.
BIN := .venv/bin
PYTEST := $(BIN)/python -m pytest -n auto --maxprocesses 2 --dist worksteal
# What needs neither a simulator nor synthesis.
UNIT := tests/golden tests/rtl/test_streams.py tests/tb/test_scoreboard.py tests/sim/files \
  tests/sim/vectors/checking tests/sim/test_layout.py tests/test_layout.py

.PHONY: all setup quick test lint figures clean

all: setup
	$(BIN)/harq regress

setup:
	@command -v "$(PYTHON)" >/dev/null || { \
	  echo "harq: $(PYTHON) was not found; install Python 3.11 or newer" >&2; exit 2; }
	@"$(PYTHON)" -I sim/harq_sim/backends/provision/environment.py
	@$(BIN)/python -m harq_sim.backends.provision.simulators $(SIMULATORS)

quick: lint
	$(PYTEST) -q $(UNIT)

test: setup
	$(PYTEST)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

figures: setup
	$(BIN)/python -m docs.figures

# Keeps .venv, which is slow to make again.
clean:
	rm -rf build dist .mypy_cache .pytest_cache .ruff_cache
	find golden rtl constraints tb sim tests -name __pycache__ -prune -exec rm -rf {} +
