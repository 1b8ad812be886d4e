PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: example test test-pure test-workflows lint clean

# Installs chukji, compiled, and checks the example. Its one fault gives exit status 1.
example: $(VENV)/.installed
	$(BIN)/chukji check examples/driver; test $$? -eq 1

test: $(VENV)/.test
	$(BIN)/pytest -q -n auto

# The same tests, but for the slowest, on the source: as an installation without a C compiler runs it.
test-pure: $(VENV)/.test
	PYTHONPATH=src $(BIN)/pytest -q -n auto -k 'not no_setting'

# These also need cmake, chromium, chromium-driver, zsh and fish.
test-workflows: $(VENV)/.workflows
	$(BIN)/pytest -q tests/workflows

lint: $(VENV)/.lint $(VENV)/.cluster
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PYTHONPATH=src $(BIN)/lint-imports

clean:
	rm -rf $(VENV) build src/*.egg-info

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

SOURCES := pyproject.toml setup.py $(shell find src/chukji -type f -not -name '*.pyc')

$(VENV)/.installed: $(SOURCES) | $(BIN)/pip
	$(BIN)/pip install --quiet .
	touch $@

# The packages of one extra of pyproject.toml, without building chukji again.
EXTRA = import sys, tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["optional-dependencies"][sys.argv[1]], sep="\n")

$(VENV)/.test $(VENV)/.workflows $(VENV)/.lint $(VENV)/.cluster $(VENV)/.oracle: $(VENV)/.%: $(VENV)/.installed
	$(BIN)/python -c '$(EXTRA)' $* > $@.txt
	$(BIN)/pip install --quiet -r $@.txt
	touch $@

$(VENV)/.workflows: $(VENV)/.test
