PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: install demo up test lint constraints bench-peers

install: $(READY)

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "windgauge needs Python 3.11 or newer: try make PYTHON=python3.11")'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode -c constraints.txt -e '.[dev,dask,floris]'
	touch $@

demo: $(READY)
	$(BIN)/windgauge demo

up: $(READY)
	$(BIN)/windgauge up

test: $(READY)
	$(BIN)/pytest -n 2 --dist loadfile

# mypy does not follow setuptools' folder mapping, so it checks the tree as it is installed.
lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/typed && mkdir -p build/typed
	cp -R windgauge build/typed/ && cp -R deployments flows sql tasks build/typed/windgauge/
	cd build/typed && ../../$(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache -p windgauge

bench-peers: $(READY)
	$(BIN)/python -m benchmarks.peers

constraints: $(READY)
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-header --no-annotate pyproject.toml -o constraints.txt
