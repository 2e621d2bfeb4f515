# The Pythons for which every library in requirements.lock has wheels. The first that runs is used.
PYTHONS := 3.11 3.12 3.13
IS_SUPPORTED := -c 'import sys; sys.exit("%d.%d" % sys.version_info[:2] not in "$(PYTHONS)".split())'
PYTHON ?= $(shell for python in python3 $(PYTHONS:%=python%); do \
	$$python $(IS_SUPPORTED) 2>/dev/null && echo $$python && exit; done; echo python3)
CORES ?= all
BIN := .venv/bin
PEERS := .venv-peers
SNAKEFILES := Snakefile workflow

.PHONY: run install test test-long test-slurm test-bounds test-arm test-kills test-lowest calibrate lint format replicate docs site bench peer-values lock

run: install
	@$(BIN)/snakemake --cores $(CORES) --quiet all --config progress=true

install: .venv/installed

# pip compiles the libraries' bytecode. Ours is installed in place, so it is compiled here.
.venv/installed: pyproject.toml requirements.lock
	@$(PYTHON) $(IS_SUPPORTED) || { echo "izhi needs one of the Pythons $(PYTHONS)." \
	"Install one, and name it if make does not find it: make PYTHON=/path/to/python3.13" >&2; exit 1; }
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --compile --constraint requirements.lock --editable '.[dev]'
	$(BIN)/python -m compileall -q izhi_core
	touch $@

test: install
	$(BIN)/pytest --numprocesses auto --maxprocesses 8 --dist loadfile -m 'not long and not slurm'

test-long: install
	$(BIN)/pytest --numprocesses auto --maxprocesses 8 --dist loadfile -m long

test-slurm: install
	tests/slurm/run.sh

test-bounds: install
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest --numprocesses auto --dist loadfile tests/engine tests/models tests/measures tests/store

test-kills: install
	$(BIN)/python tests/mishaps.py 100

# With the oldest version of each library that pyproject.toml allows.
test-lowest:
	$(PYTHON) -m venv .venv-lowest
	.venv-lowest/bin/python -m pip install uv
	.venv-lowest/bin/uv pip compile --python .venv-lowest --resolution lowest-direct pyproject.toml \
		$(addprefix --extra=,neo distributed parquet readout) --quiet --output-file .venv-lowest/oldest.txt
	.venv-lowest/bin/uv pip install --python .venv-lowest --constraint .venv-lowest/oldest.txt --editable '.[dev]'
	.venv-lowest/bin/pytest --numprocesses auto --maxprocesses 8 --dist loadfile -m 'not long and not slurm'

test-arm: install
	tests/arm/run.sh

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakefmt --check $(SNAKEFILES)
	$(BIN)/snakemake --lint

format: install
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .
	$(BIN)/snakefmt $(SNAKEFILES)

replicate: install
	$(BIN)/snakemake --cores $(CORES) --config 'studies=config/studies/replication/*.yaml'
	$(BIN)/python tools/findings.py

calibrate: install
	$(BIN)/python tools/calibrate.py

docs: install
	$(BIN)/python tools/reference.py

.venv/docs-installed: .venv/installed
	$(BIN)/python -m pip install --constraint requirements.lock --editable '.[docs]'
	touch $@

site: .venv/docs-installed
	$(BIN)/sphinx-build -M html docs build --fail-on-warning --fresh-env --quiet

$(PEERS)/installed: benchmarks/peers/requirements.txt
	$(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/python -m pip install --requirement $<
	touch $@

bench: install $(PEERS)/installed
	$(BIN)/python -m benchmarks $(ONLY)

peer-values: install $(PEERS)/installed
	$(BIN)/python tests/peers/write_trains.py
	$(PEERS)/bin/python tests/peers/write_values.py
	$(PEERS)/bin/python tests/peers/write_engine_values.py
	$(PEERS)/bin/python tests/peers/write_circuit_values.py

lock: .venv/docs-installed
	$(BIN)/python -m pip freeze --exclude-editable > requirements.lock
