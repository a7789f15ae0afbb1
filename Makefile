# Every target sets up what it needs in .venv. Only Python 3.11 or later and make are assumed.
PYTHON ?= python3
BIN := .venv/bin
DESIGN ?= --n 60 --n1 40 --p1 5 --p2 5
# The workers fill the cores, so BLAS gets no threads of its own. With worksteal a worker takes neighbouring tests, which
# share their caches, and one that runs out takes over from another.
PARALLEL_PYTEST := OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal
# The paper's claims and the digits, which test-slow runs again with 100 seeded examples each.
CORE_PROPERTIES := $(patsubst %,tests/properties/test_%.py,lemma reductions theorem digits)

.PHONY: report test test-slow test-deep notebooks docs references lint bench clean

report: .venv/.run
	@$(BIN)/sphexact report $(DESIGN)

test: .venv/.dev
	$(PARALLEL_PYTEST) -m "not notebooks and not slow"

test-slow: .venv/.dev
	$(PARALLEL_PYTEST) -m slow
	SPHEXACT_TEST_PROFILE=thorough $(PARALLEL_PYTEST) $(CORE_PROPERTIES)

test-deep: .venv/.dev
	SPHEXACT_TEST_PROFILE=deep $(BIN)/pytest -q -n auto tests/properties

notebooks: .venv/.dev
	$(BIN)/pytest -q -m notebooks tests/test_notebooks.py

# The site is then in build/html. A warning is an error.
docs: .venv/.docs
	rm -rf build/html docs/reference/api
	$(BIN)/python docs/_site/declarations.py
	$(BIN)/sphinx-build -q -W --keep-going -c docs . build/html
	@echo "The manual is at build/html/index.html"

references: .venv/.dev
	$(BIN)/python -m tests.references.recompute $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.bench
	$(BIN)/python -m benchmarks $(ONLY)

clean:
	rm -rf .venv build dist *.egg-info

.venv/.run: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "sphexact needs Python 3.11: try make PYTHON=python3.11")'
	@echo "Installing sphexact into .venv" >&2
	@$(PYTHON) -m venv .venv
	@$(BIN)/python -m pip install -q --disable-pip-version-check -e ".[plot]"
	@touch $@

.venv/.dev: .venv/.run
	$(BIN)/python -m pip install -q --disable-pip-version-check -e ".[dev]"
	@touch $@

.venv/.docs: .venv/.run
	$(BIN)/python -m pip install -q --disable-pip-version-check -e ".[docs]"
	@touch $@

# A peer that does not install is reported as absent.
.venv/.bench: .venv/.dev
	-$(BIN)/python -m pip install -q --disable-pip-version-check --no-deps xlcalcnet
	@touch $@
