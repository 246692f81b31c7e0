PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# Each worker starts one Neo4j for all its tests, and keeps a file's tests with their shared builds.
# Files go in the order of their names, since those with the fewest tests are among the slowest.
PYTEST := $(BIN)/python -m pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder
# A test's server is gone before Java's optimising compiler pays off. These halve its CPU time.
QUICK_JAVA := -XX:TieredStopAtLevel=1 -XX:+UnlockDiagnosticVMOptions -XX:-BytecodeVerificationRemote
test quick compat: export JAVA_TOOL_OPTIONS += $(QUICK_JAVA)

.PHONY: demo test quick lint compat bench

demo: $(VENV)/.demo
	$(BIN)/navspan demo --store .navspan

# It notes what passes, so that `compat` need not run the same tests of a release again.
test: $(VENV)/.test
	rm -rf build/compat/passed
	$(PYTEST) -p compat.passes

quick: $(VENV)/.test
	$(PYTEST) --quiet -m 'smoke or not (neo4j or data or slow)'

# mypy cannot follow the package-dir mapping, so it reads a copy laid out like the wheel.
lint: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/typed && mkdir -p build/typed
	cp -R navspan build/typed/ && cp -R loaders cypher docker build/typed/navspan/
	cd build/typed && $(abspath $(BIN))/mypy --config-file ../../pyproject.toml \
		--cache-dir ../../.mypy_cache -p navspan

compat: $(VENV)/.test
	$(BIN)/python -m compat $(if $(ON),--on $(ON))

bench: $(VENV)/.bench
	PYTHONPATH=tests $(BIN)/python -m benchmarks $(ONLY)

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.demo $(VENV)/.test $(VENV)/.bench: $(VENV)/.%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[$*]'
	touch $@
