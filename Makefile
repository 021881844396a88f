PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
NEWEST_PYTHON ?= python3.13
LOCALES := abm/translation/locale
POT ?= $(LOCALES)/abm.pot

.PHONY: run app test lint benchmark docs translations versions

run: $(VENV)/installed
	@$(BIN)/abm run lockdown --baseline --replicates 20

app: $(VENV)/installed-app
	@$(BIN)/abm app

test: $(VENV)/installed-dev
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: $(VENV)/installed-dev
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.changes_and_copies
	$(BIN)/python -m benchmarks.rule_effects
	$(BIN)/python -m benchmarks.large_tables
	$(BIN)/python -m benchmarks.experiments
	$(BIN)/python -m benchmarks.beside_release --turns 3
	$(BIN)/python -m benchmarks.dashboard
	$(BIN)/python -m pytest tests/engine/test_twin.py --twin-runs 200

docs: $(VENV)/installed
	$(BIN)/python docs/generate.py

# Collects the English templates, and brings each language's catalog up to date with them.
translations: $(VENV)/installed
	$(BIN)/pybabel extract -F babel.cfg --no-default-keywords -k "msg tr gettext nmsg:1,2 ntr:1,2" -c Translators: \
		--add-location file --project "City ABM" -w 110 -o $(POT) .
	$(BIN)/pybabel update -D abm -i $(POT) -d $(LOCALES) -w 110 --ignore-obsolete --ignore-pot-creation-date

# Each keeps its own compiled code, which another version of numba would replace.
versions: .venv-lowest/installed .venv-newest/installed
	NUMBA_CACHE_DIR="$(CURDIR)/.venv-lowest/compiled" .venv-lowest/bin/python -m tests.support.main_jobs
	NUMBA_CACHE_DIR="$(CURDIR)/.venv-newest/compiled" .venv-newest/bin/python -m tests.support.main_jobs

# pip cannot choose the lowest versions, and uv can. The jobs write a workbook, for which they need openpyxl.
.venv-uv/installed:
	$(PYTHON) -m venv .venv-uv
	.venv-uv/bin/python -m pip install --quiet --disable-pip-version-check uv
	@touch $@

.venv-lowest/installed: pyproject.toml | .venv-uv/installed
	$(PYTHON) -m venv --clear --without-pip $(@D)
	.venv-uv/bin/uv pip install --quiet --python $(@D) --compile-bytecode --resolution lowest-direct -e ".[app,cluster]" "openpyxl>=3.1"
	@touch $@

.venv-newest/installed: pyproject.toml | .venv-uv/installed
	$(NEWEST_PYTHON) -m venv --clear --without-pip $(@D)
	.venv-uv/bin/uv pip install --quiet --python $(@D) --compile-bytecode -e ".[app,cluster]" "openpyxl>=3.1"
	@touch $@

$(BIN)/pip:
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'City ABM needs Python 3.11 or later. Name one: make PYTHON=python3.12')"
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e .
	@touch $@

$(VENV)/installed-app: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[app]"
	@touch $(VENV)/installed $@

$(VENV)/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[dev]"
	@touch $(VENV)/installed $(VENV)/installed-app $@
