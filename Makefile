PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
SOURCES := $(shell find navspan loaders -name '*.py')

.PHONY: demo test lint bench

demo: $(VENV)/.demo $(VENV)/.kernels
	$(BIN)/navspan demo --store .navspan

test: $(VENV)/.test $(VENV)/.kernels
	$(BIN)/pytest

# mypy cannot follow the package-dir mapping, so it reads a copy laid out like the wheel.
lint: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/typed && mkdir -p build/typed
	cp -R navspan build/typed/ && cp -R loaders cypher docker build/typed/navspan/
	cd build/typed && $(abspath $(BIN))/mypy --config-file ../../pyproject.toml \
		--cache-dir ../../.mypy_cache -p navspan

bench: $(VENV)/.bench $(VENV)/.kernels
	cd tests && $(abspath $(BIN))/python -m benchmarks $(ONLY)

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.demo $(VENV)/.test $(VENV)/.bench: $(VENV)/.%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[$*]'
	touch $@

# Numba notices a change to a kernel's own file, but not to a helper that it calls.
$(VENV)/.kernels: $(SOURCES) | $(BIN)/pip
	find navspan loaders -name '*.nb[ic]' -delete
	touch $@
