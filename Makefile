# `make run` needs only Python 3.11 or later, and installs the rest into .venv and .tools.
# `make test` also installs the system's programs that it lacks, where apt needs no password.

PYTHON ?= $(shell command -v python3 || command -v python)
UV = $(PYTHON) .ci/uv.py
BIN = .venv/bin

.PHONY: run token test quick lint pytest test-later test-lowest pin snapshot fixtures

# Flags go in ARGS: make run ARGS="--port 8080"
run: .venv/.installed
	@$(BIN)/facetwise serve $(ARGS)

token: .venv/.installed
	@$(BIN)/facetwise token $(ARGS)

test: lint pytest

# Lint, types, and the tests that are not marked slow. tests/conftest.py says which those are.
quick: lint
	$(BIN)/python -m compileall -q app engine migrations
	$(BIN)/pytest -n 2 --dist loadfile -m "not slow" tests/engine tests/app tests/docs $(ARGS)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-logo
	$(BIN)/mypy

# Tests start many processes, which would each compile the source where PYTHONDONTWRITEBYTECODE is set.
# Three at a time keep two cores busy while one waits on a server.
pytest: .venv/.installed-dev
	$(BIN)/python -m tests.support.chromium
	$(BIN)/python -m tests.support.system nginx git openssl initdb firefox-esr WebKitWebDriver Xvfb
	$(BIN)/python -m compileall -q app engine migrations
	$(BIN)/pytest -n 3 --dist loadfile $(ARGS)

# The engine's tests on a later Python with the newest libraries, PuLP 4 among them. LATER is a version or a path.
LATER ?= >=3.12
test-later:
	$(UV) venv --quiet --clear --python "$(LATER)" .venv-later
	$(UV) pip install --python .venv-later -e . "pulp>=4" hypothesis pytest pytest-timeout
	.venv-later/bin/pytest tests/engine $(ARGS)

# The lowest version of each library that pyproject.toml allows, on the lowest Python. The test tools are the newest.
LOWEST_TESTS ?= tests/engine tests/app
test-lowest:
	$(UV) venv --quiet --clear --python 3.11 .venv-lowest
	$(UV) pip compile pyproject.toml --python .venv-lowest --resolution lowest-direct --quiet -o .venv-lowest/lowest.txt
	$(UV) pip install --python .venv-lowest -c .venv-lowest/lowest.txt -e . \
		httpx2 hypothesis psutil pytest pytest-timeout requests
	.venv-lowest/bin/pytest $(LOWEST_TESTS) $(ARGS)

# Write pinned.txt again after a change to the dependencies. ARGS=--upgrade takes the newest versions.
# Each Python gets its own pins, since a numpy that still runs on 3.11 has no wheels for the newest.
pin:
	$(UV) pip compile pyproject.toml --group dev --universal --python-version 3.11 --fork-strategy requires-python \
		--no-annotate --custom-compile-command "make pin" --quiet -o pinned.txt $(ARGS)

# Add new public names, flags and routes to the snapshot that the tests hold later releases to.
snapshot: .venv/.installed-dev
	$(BIN)/python -m tests.app.release.surface

# At a release, store a database and archives that every later release must open.
fixtures: .venv/.installed-dev
	$(BIN)/python -m tests.app.release.fixtures

.venv/pyvenv.cfg:
	$(UV) venv --quiet .venv

.venv/.installed: pyproject.toml pinned.txt | .venv/pyvenv.cfg
	$(UV) pip install --python .venv -c pinned.txt -e . --compile-bytecode
	@touch $@

.venv/.installed-dev: pyproject.toml pinned.txt | .venv/pyvenv.cfg
	$(UV) pip install --python .venv -c pinned.txt -e . --group dev --compile-bytecode
	@touch $@ .venv/.installed
