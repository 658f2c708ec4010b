# QGIS's bindings belong to the system's Python, not to the first python3 on the PATH.
SYSTEM_PYTHON := /usr/bin/python3
PYTHON := .venv/bin/python
export PYTHONPATH := $(CURDIR)/.build/path
export QT_QPA_PLATFORM := offscreen

.PHONY: demo test lint zip docs bench setup-run setup-dev

demo: setup-run
	$(SYSTEM_PYTHON) scripts/demo.py demo

test: setup-dev
	$(PYTHON) -m pytest -q

lint: setup-dev zip
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	cd .build/path && PYTHONPATH= ../../$(PYTHON) -m mypy --config-file ../../pyproject.toml \
		-p hvsr_microzonation
	cd scripts && MYPYPATH=../.build/path PYTHONPATH= ../$(PYTHON) -m mypy --config-file ../pyproject.toml \
		--explicit-package-bases --follow-imports=silent .
	.venv/bin/lint-imports
	$(PYTHON) scripts/check_qt6.py
	rm -rf .build/zip && $(PYTHON) -m zipfile -e dist/hvsr_microzonation.zip .build/zip
	$(PYTHON) -m bandit --quiet --recursive --ignore-nosec .build/zip
	cd .build/zip && find . -type f -print0 | xargs -0 ../../.venv/bin/detect-secrets-hook

zip:
	python3 scripts/build_zip.py

docs: setup-dev
	$(PYTHON) scripts/write_reference.py
	$(PYTHON) scripts/public_interface.py

# hvsrpy needs newer packages than Debian's, so both tools are timed in an environment of their own.
bench: export PYTHONDONTWRITEBYTECODE :=
bench: setup-dev
	test -x .build/bench/bin/python || $(SYSTEM_PYTHON) -m venv .build/bench
	.build/bench/bin/python -m pip install -q hvsrpy==2.1.0 ipython disba
	.build/bench/bin/python benchmarks/beside_hvsrpy.py
	.build/bench/bin/python benchmarks/ground_forward.py
	for benchmark in city long_recording loading workbench kriging folder_to_report mishaps ground_sites; do \
		echo "$$benchmark" && $(PYTHON) benchmarks/$$benchmark.py || exit 1; done

setup-run setup-dev: setup-%:
	@scripts/setup.sh $*
	@$(SYSTEM_PYTHON) scripts/link_package.py
