# The first of these that runs and is new enough. To choose your own: make book PYTHON=...
NEW_ENOUGH := -c 'import sys; sys.exit(sys.version_info < (3, 11))'
PYTHON ?= $(shell for p in python3.11 python3.12 python3.13 python3.14 python3 python; do \
	$$p $(NEW_ENOUGH) >/dev/null 2>&1 && echo $$p && break; done)
BIN := .venv/bin
READY := .venv/.installed
# A page that the build writes at its end. lite/index.html will not do: it is always dated 1985.
SITE := _build/html/lite/notebooks/index.html
OLDEST := _build/minimums
SLOW := tests/coursework/test_grading.py tests/readers/test_running.py tests/rounding
IN_PARALLEL := --numprocesses 2 --dist loadfile --no-loadscope-reorder
PYTEST := OMP_NUM_THREADS=1 $(BIN)/python -m pytest $(IN_PARALLEL)

.PHONY: book serve pdf test test-slow test-rounding test-minimums test-browser test-lite lab lint notebooks coursework bench install-check clean

book: $(READY)  ## build the book, with warnings as errors; PYODIDE=folder puts Pyodide in the site
	OMP_NUM_THREADS=1 $(BIN)/jupyter-book build . --all --warningiserror --keep-going --quiet
	PYODIDE="$(PYODIDE)" $(BIN)/python tools/build_lite.py
	@echo "Open file://$(CURDIR)/_build/html/index.html, or type: make serve"

serve: $(SITE)  ## serve the book on this machine, so that Python can run in the browser
	$(BIN)/python tools/serve.py $(PORT)

pdf: $(SITE)  ## print the book to _build/pbnlearn.pdf; needs Chromium
	$(BIN)/python tools/build_pdf.py

test: $(READY)  ## run the tests, the docstring examples and every notebook
	$(PYTEST) --ignore tests/browser $(addprefix --ignore ,$(SLOW))

test-slow: $(READY)  ## grade a class, run the reader's notebooks, and compare results under rounding noise
	$(PYTEST) $(SLOW)

test-rounding: $(READY)  ## run the tests with the last bits disturbed; DISTURB=2 is another way
	DISTURB=$(or $(DISTURB),1) PYTHONPATH="$(CURDIR)/tests/rounding/site" $(PYTEST) \
		--ignore tests/browser --ignore tests/readers --ignore tests/rounding --ignore tests/test_guards.py

test-minimums: $(READY)  ## run the package's tests on the oldest dependencies that it allows
	$(BIN)/python -m venv --clear $(OLDEST)
	$(OLDEST)/bin/python -m pip install --quiet $$($(BIN)/python tools/minimum_versions.py) -e . \
		pytest pytest-xdist nbval pandas quantecon scikit-learn
	OMP_NUM_THREADS=1 $(OLDEST)/bin/python -m pytest $(IN_PARALLEL) pbnlearn tests \
		--ignore tests/browser --ignore tests/rounding --ignore tests/test_versions.py \
		--ignore tests/test_reference.py --ignore tests/readers --ignore tests/test_vector_figures.py

test-browser: $(READY)  ## drive the built book and JupyterLab in Chromium
	$(PYTEST) tests/browser

test-lite: $(READY)  ## drive Python in the browser; needs npm. CHAPTERS=all runs every chapter
	CHAPTERS=$(CHAPTERS) $(BIN)/python -m pytest tests/browser/test_lite.py -m lite --durations 20

lab: $(READY)  ## open your own copies of the notebooks in JupyterLab; LAB passes options to it
	$(BIN)/python -m tools.lab $(LAB)

lint: $(READY)  ## check style everywhere, and types and docstrings in the source
	$(BIN)/ruff check .
	$(BIN)/ruff format --check pbnlearn tests tools
	$(BIN)/mypy
	$(BIN)/python tools/check_docstrings.py

notebooks: $(READY)  ## run the chapters again and store their outputs
	$(BIN)/python tools/refresh_notebooks.py notebooks/*.ipynb notebooks/coursework/source/*/*.ipynb

coursework: $(READY)  ## make the student copies of the assignments
	$(BIN)/python -m pbnlearn.coursework release

bench: $(READY)  ## measure speed and sparsity; BENCH passes options, as in BENCH="--only speed"
	OMP_NUM_THREADS=1 $(BIN)/python -m tests.benchmarks $(BENCH)

install-check: book  ## install a wheel, and from git, outside the checkout, and try each
	$(BIN)/python tools/check_install.py

clean:
	rm -rf _build

$(SITE): $(READY) $(wildcard _*.yml book/*.* book/_static/* notebooks/*.ipynb) $(shell find pbnlearn tools -name "*.py")
	$(MAKE) book

$(READY): requirements.txt pyproject.toml
	@test -x $(BIN)/python || $(or $(PYTHON),false) $(NEW_ENOUGH) 2>/dev/null || { \
		echo "pbnlearn needs Python 3.11 or newer. Install one, or name it: make PYTHON=..."; exit 1; }
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt -e .
	touch $@
