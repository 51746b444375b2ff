PYTHON ?= python3
BIN := .venv/bin
CORE := tests/radio tests/readers tests/release tests/writers/test_outputs.py tests/writers/test_report.py \
	tests/writers/test_workbook.py tests/project/test_cli.py tests/properties/test_scenarios.py tests/studies/test_cluster.py

.PHONY: run quick test lowest windows lint notebooks docs bench

run: .venv/.run
	$(BIN)/geotool run -o maps --overwrite

# The C library keeps freed memory, since asking the system for it again takes a tenth of the time.
quick test: export MALLOC_TRIM_THRESHOLD_ = 1000000000
quick test: export MALLOC_MMAP_THRESHOLD_ = 32000000
# Python keeps the compiled package and tests, which each worker and each child process would else compile again.
quick test: export PYTHONDONTWRITEBYTECODE =

# A thin sample of every part. tests/conftest.py has the rule.
quick: .venv/.dev
	$(BIN)/pytest -q -n 2 --quick

# Three workers keep two cores busy, since some tests wait for a browser or a cluster.
test: .venv/.dev
	$(BIN)/pytest -q -n 3 --dist loadfile --no-loadscope-reorder

# The core of the tests, with the lowest versions that pyproject.toml allows.
lowest: .venv/lowest/.done
	.venv/lowest/bin/pytest -q -n 2 --arrow-strings $(CORE)

# Windows Python under Wine: the README's commands, and the tests that need no browser or QGIS. TESTS chooses among them.
windows:
	PYTHON=$(PYTHON) .ci/windows/run $(TESTS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

notebooks: .venv/.dev
	$(BIN)/pytest -q -n 2 notebooks

# The manual as a site that works offline. Every page is read anew, so that no broken link or anchor is missed.
docs: .venv/.docs
	rm -rf build/manual
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs/site --doctree-dir build/manual/.cache . build/manual
	@echo Open build/manual/index.html

bench: .venv/.dev
	$(BIN)/python -m benchmarks

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e .
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e ".[dev]"
	touch $@ .venv/.run

.venv/.docs: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e ".[docs]"
	touch $@ .venv/.run

.venv/lowest/.done: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m venv .venv/lowest
	$(BIN)/python .ci/lowest.py > .venv/lowest/constraints.txt
	.venv/lowest/bin/pip install -q -c .venv/lowest/constraints.txt -e ".[cluster,parquet]" \
		hypothesis odfpy openpyxl pytest pytest-xdist xlwt
	touch $@
