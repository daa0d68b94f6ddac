# Each target sets up what it needs: a virtual environment with Sage, then the compiled kernels.
PYTHON ?= python3
VENV ?= .venv
RUN = PATH="$(abspath $(VENV))/bin:$$PATH"
KERNELS = $(shell find sage_mct/kernels -name '*.pyx' -o -name '*.pxd' -o -path '*/cpp/*pp')

.PHONY: demo test lint docs clean

demo: $(VENV)/.built
	$(RUN) python benchmarks/demo.py

test: $(VENV)/.built
	$(RUN) python -m pytest

lint: $(VENV)/.built
	$(RUN) ruff check .
	$(RUN) mypy

docs: $(VENV)/.built
	$(RUN) python -m sphinx -W -b html docs docs/_build

clean:
	rm -rf build docs/_build sage_mct/kernels/*.so sage_mct/kernels/*.cpp $(VENV)/.built

$(VENV)/bin/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.built: pyproject.toml setup.py $(KERNELS) | $(VENV)/bin/python
	$(RUN) python -m pip install --no-compile --editable ".[passagemath,test,lint]"
	touch $@
