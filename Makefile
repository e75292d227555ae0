# `make run` and `make test` do all the set-up they need.

PYTHON ?= $(shell sh tools/find_python.sh)
BIN := .venv/bin
EXAMPLE := assets/examples/mediterranean.kmz
HAS_DISPLAY := $(DISPLAY)$(WAYLAND_DISPLAY)$(filter Darwin,$(shell uname))

.PHONY: run test check bench setup setup-dev

run: setup
ifeq ($(HAS_DISPLAY),)
	@mkdir -p build
	$(BIN)/globe render $(EXAMPLE) -o build/example.png
	@echo "There is no display, so the example was drawn to $(CURDIR)/build/example.png"
else
	$(BIN)/globe $(EXAMPLE)
endif

test: setup-dev
	$(BIN)/python -m pytest -n auto --maxprocesses 4

check: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: setup
	@sh tools/system_packages.sh bench
	cd tests/benchmarks/cesium && npm install --silent --no-package-lock
	xvfb-run -a -s '-screen 0 1600x1000x24' $(BIN)/python tests/benchmarks/compare.py build/scenes $(SCENES)

setup: .venv/has-globe
	@sh tools/system_packages.sh run
	@$(BIN)/python -m compileall -q globe

setup-dev: .venv/has-dev
	@sh tools/system_packages.sh test
	@$(BIN)/python -m compileall -q globe

$(BIN)/pip:
	@test -n "$(PYTHON)" || { echo "Globe needs Python 3.11 or later; name it with: make PYTHON=/path/to/python"; exit 1; }
	@sh tools/system_packages.sh venv "$(PYTHON)"
	"$(PYTHON)" -m venv .venv

.venv/has-globe: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/has-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@ .venv/has-globe
