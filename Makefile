PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
FOLDERS := sbe protocol analyzer rules gateway reports api cli

.PHONY: demo test lint sweep-runs sweep-losses sweep-forms sweep-gateway bench docs samples table

# Each extra is installed when it is first needed, and again when pyproject.toml changes.
.PRECIOUS: $(VENV)/with-%
$(VENV)/with-%: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	touch $@ $(if $(filter dev,$*),$(VENV)/with-test)

demo: $(VENV)/with-samples
	$(BIN)/ilinkcert certify samples/passing.pcap
	rm -rf build/demo
	$(BIN)/python -m samples.build build/demo --suite cgw
	$(BIN)/ilinkcert certify build/demo --profile samples/cgw-profile.toml --instruments samples/instruments.csv \
		--output - --output build/demo.html
	$(BIN)/ilinkcert rehearse --test cgw/reset-uuid --test cgw/gap-over-2500 --test cgw/failover-rebind \
		--test cgw/outright-complete --record build/rehearsal.pcap --output - --output build/rehearsal.html \
		-- $(BIN)/python samples/client.py

test: $(VENV)/with-test
	$(BIN)/python -m pytest --numprocesses auto --quiet $(ARGS)

# mypy and import-linter need the folders in their installed shape, under one name.
lint: $(VENV)/with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/typed && mkdir -p build/typed/ilinkcert && touch build/typed/ilinkcert/__init__.py
	for folder in $(FOLDERS); do ln -s ../../../$$folder build/typed/ilinkcert/; done
	cd build/typed && $(abspath $(BIN))/mypy --config-file ../../pyproject.toml $(FOLDERS:%=-p ilinkcert.%)
	cd build/typed && $(abspath $(BIN))/lint-imports ../../pyproject.toml --no-cache

sweep-runs sweep-losses sweep-forms: sweep-%: $(VENV)/with-test
	$(BIN)/python -m fuzz.$* $(ARGS)

sweep-gateway: $(VENV)/with-test
	$(BIN)/python -m tests.gateway.sweep $(ARGS)

build/sbe-peer/bin/python:
	$(PYTHON) -m venv build/sbe-peer
	$@ -m pip install --quiet --disable-pip-version-check dpkt sbe

bench: $(VENV)/with-samples $(if $(SCHEMA),build/sbe-peer/bin/python)
	$(BIN)/python -m benchmarks.run $(ARGS) $(if $(DISSECTOR),--dissector $(DISSECTOR)) \
		$(if $(SCHEMA),--schema $(SCHEMA) --sbe-python build/sbe-peer/bin/python)

docs: $(VENV)/with-samples
	$(BIN)/python -m ilinkcert.reports.reference docs/reference

samples: $(VENV)/with-samples
	$(BIN)/python -m samples.build samples

table: $(VENV)/with-samples
	$(BIN)/python -m ilinkcert.sbe.table $(SCHEMAS) > $(VENV)/table.json
	mv $(VENV)/table.json sbe/table.json
