# Every target sets up .venv from the pinned requirements.txt, once.
PYTHON ?= python3
PEER_PYTHON ?= python3.9
BIN := .venv/bin
READY := .venv/.ready
export JUPYTER_PREFER_ENV_PATH := 1

.PHONY: figures test lint lab site notebooks bench peer

figures: $(READY)  # rerun every experiment into figures/
	$(BIN)/obp reproduce

test: $(READY)  # doctests, tests/, and the notebooks against their committed outputs
	$(BIN)/pytest

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lab: $(READY)
	$(BIN)/obp lab

site: $(READY)  # the committed notebooks as linked pages in site/
	$(BIN)/python docs/build_site.py site

notebooks: $(READY)  # renew the committed outputs, after a change that is meant to alter them
	$(BIN)/python -c "import obp.dataset as d; assert d.find_trace().kind == 'measured', d.HOW_TO_GET"
	OBP_PROGRESS=0 $(BIN)/jupyter nbconvert --execute --inplace \
		--ExecutePreprocessor.record_timing=False --ExecutePreprocessor.timeout=600 notebooks/*.ipynb

bench: $(READY)
	$(BIN)/python benchmarks/bench.py

peer:  # SMPyBandits, which `make bench` then includes; it needs an older Python
	$(PEER_PYTHON) -m venv benchmarks/.peer
	benchmarks/.peer/bin/python -m pip install --quiet SMPyBandits==0.9.7 'numpy<1.24' 'scipy<1.10'

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c "import sys; sys.version_info >= (3, 11) or sys.exit('needs Python 3.11+: give PYTHON=...')"
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements.txt
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --editable .
	touch $@
