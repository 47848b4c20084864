PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
KERNELS = $(wildcard planner/vplan/kernels/[!_]*.py)

.PHONY: demo test lint benchmark

demo: $(VENV)/.kernels
	$(BIN)/vplan solve comb 11

# TESTFLAGS=--long adds the longer sweeps.
test: $(VENV)/.kernels $(VENV)/.extra-test
	$(BIN)/python -m pytest -n auto $(TESTFLAGS)
	VPLAN_INTERPRETED=1 $(BIN)/python -m pytest -n auto -m "kernels and not long"

lint: $(VENV)/.extra-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy planner/vplan domains instances benchmarks
	$(BIN)/lint-imports --no-cache

benchmark: $(VENV)/.kernels
	$(BIN)/python benchmarks/speed.py $(BENCHFLAGS)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# This compiles the kernels. Unlike a wheel, an editable install has no bytecode unless we make it.
$(VENV)/.installed: pyproject.toml setup.py | $(BIN)/python
	rm -f planner/vplan/kernels/*.so
	$(BIN)/python -m pip install --quiet "setuptools>=68" --editable .
	$(BIN)/python -m compileall -q planner domains
	touch $@ $(VENV)/.kernels

# vplan is installed by now, so pip adds only the extra's libraries.
$(VENV)/.extra-%: $(VENV)/.installed
	$(BIN)/python -m pip install --quiet "vplan[$*]"
	touch $@

# A changed kernel's old binary goes first: without a compiler it would hide the new source.
$(VENV)/.kernels: $(KERNELS) | $(VENV)/.installed
	@stale=$$(find $(KERNELS) -newer $@); \
	if [ -n "$$stale" ]; then \
		for source in $$stale; do rm -f $${source%.py}.*.so; done; \
		$(BIN)/python setup.py --quiet build_ext --inplace; \
	fi
	@touch $@
