PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
PACKAGES := codecs store actors ops
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

.PHONY: run test lowest newest lint format types links bench targets proof mutants docs site

run: .venv/installed  ## Start the venue. Pass flags as ARGS="--ports auto".
	@exec $(BIN)/simvenue run $(ARGS)

# Hundreds of processes start, and where Python may not write bytecode each would compile anew.
test: .venv/installed-dev
	$(BIN)/python -m compileall -q -j 0 $(PACKAGES)
	PYTHONDONTWRITEBYTECODE= $(BIN)/pytest --numprocesses 7 --dist worksteal $(ARGS)

lowest:  ## Test with each dependency at the lowest version that pyproject.toml allows.
	PYTHON=$(PYTHON) .ci/lowest $(ARGS)

newest: .venv/installed-dev  ## Test on the newest CPython. ARGS=--all runs every test.
	.ci/newest $(ARGS)

lint: .venv/installed-dev links
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	cd .typecheck && $(BIN)/lint-imports --no-logo ../pyproject.toml

format: .venv/installed-dev
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .

types: .venv/installed-dev links
	cd .typecheck && $(BIN)/mypy --config-file ../pyproject.toml --package simvenue

# Type checkers and editors do not follow the package-dir mapping of pyproject.toml.
links:
	@mkdir -p .typecheck/simvenue
	@for package in $(PACKAGES); do ln -sfn ../../$$package .typecheck/simvenue/$$package; done

bench: .venv/installed-dev  ## Compare the venue with an acceptor on QuickFIX.
	$(BIN)/python benchmarks/against_quickfix.py $(ARGS)

targets: .venv/installed-dev  ## Measure the figures of docs/performance.md.
	$(BIN)/python benchmarks/targets.py $(ARGS)

proof: .venv/installed-dev  ## Drill the planted bugs and the correct clients of docs/drill-proof.md.
	$(BIN)/python benchmarks/proof.py $(ARGS)

mutants: .venv/installed-dev  ## Try wrong members on every certification case. ARGS="C03 COD1" for some.
	$(BIN)/python -m compileall -q $(PACKAGES) tests/rig
	$(BIN)/python -m tests.ops.certification.mutation $(ARGS)

docs: .venv/installed  ## Write the reference pages, and the fixture's methods.
	$(BIN)/python -m simvenue.ops.cli.reference_pages

site: .venv-docs/installed  ## Build the manual in site/. A broken link or anchor fails the build.
	NO_MKDOCS_2_WARNING=1 .venv-docs/bin/mkdocs build --strict

.venv-docs/installed: constraints.txt
	$(PYTHON) -m venv .venv-docs
	.venv-docs/bin/pip install --quiet --constraint constraints.txt mkdocs mkdocs-material
	@touch $@

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

.venv/installed: .venv/pyvenv.cfg pyproject.toml constraints.txt
	$(INSTALL) .
	@touch $@

.venv/installed-dev: .venv/pyvenv.cfg pyproject.toml constraints.txt
	$(INSTALL) '.[dev]'
	@touch $@ .venv/installed
