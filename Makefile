PYTHON ?= python3
ROUTERS_PYTHON ?= python3.12
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet
# uv is several times quicker, but only pip knows of a mirror in pip's own settings.
install = $(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python $(1) || $(PIP) $(1)

.PHONY: run test lint wheel-check bench pins

run: .venv/.compiled
	$(BIN)/stsp

test: .venv/.tests .venv/.compiled
	$(BIN)/pytest -n 2 --dist loadgroup

lint: .venv/.tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

wheel-check: .venv/.tests
	PATH="$(CURDIR)/$(BIN):$$PATH" bash .ci/wheel

bench: .venv/.tests .venv-peers/.ready .venv-routers/.ready
	$(BIN)/python -m benchmarks.travel_times
	$(BIN)/python -m benchmarks.addresses
	$(BIN)/python -m benchmarks.download
	$(BIN)/python -m benchmarks.solvers
	$(BIN)/python -m benchmarks.fleets
	$(BIN)/python -m benchmarks.dashboard
	$(BIN)/python -m benchmarks.classroom

pins: .venv/.tests
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
		pyproject.toml -o requirements.txt
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
		pyproject.toml --group dev --constraints requirements.txt -o tests/requirements.txt

.venv/.runs: requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(PIP) --constraint tests/requirements.txt uv
	$(call install,-r requirements.txt -e .)
	touch $@

.venv/.compiled: .venv/.runs $(wildcard stsp/solving/heuristics/*kernels.py)
	$(BIN)/python -m stsp.solving.heuristics.loading
	touch $@

.venv/.tests: .venv/.runs tests/requirements.txt
	$(call install,-r tests/requirements.txt)
	touch $@

.venv-peers/.ready: benchmarks/peers.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/python -m pip install --quiet -r $<
	touch $@

.venv-routers/.ready: benchmarks/routers.txt
	$(ROUTERS_PYTHON) -m venv .venv-routers
	.venv-routers/bin/python -m pip install --quiet -r $<
	touch $@
