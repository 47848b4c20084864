PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test lint benchmark

demo: $(VENV)/.installed $(VENV)/.kernels
	$(BIN)/vplan solve comb 11

test: $(VENV)/.installed-test $(VENV)/.kernels
	$(BIN)/python -m pytest -n auto $(TESTFLAGS)
	VPLAN_INTERPRETED=1 $(BIN)/python -m pytest -n auto -m kernels $(TESTFLAGS)

lint: $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy planner/vplan domains instances benchmarks
	$(BIN)/lint-imports --no-cache

benchmark: $(VENV)/.installed $(VENV)/.kernels
	$(BIN)/python benchmarks/speed.py

# An editable install has compiled the kernels once. This keeps them in step with their source.
$(VENV)/.kernels: $(wildcard planner/vplan/kernels/*.py) setup.py | $(VENV)/.installed
	$(BIN)/python -m pip install --quiet "setuptools>=68"
	$(BIN)/python setup.py --quiet build_ext --inplace
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
