# Each target makes the virtual environment that it needs. PYTHON must be 3.11 or later.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
CORE := pyproject.toml setup.py $(wildcard csrc/*)
C_FILES := $(wildcard csrc/*.[ch] tests/c/*.[ch])
# The default editable install adds an import hook, which slows every start.
EDITABLE := --config-settings editable_mode=compat --editable
WARNINGS := -std=c11 -O2 -Wall -Wextra -Wpedantic -Wshadow -Werror

.PHONY: demo test lint format bench fuzz clean

demo: $(VENV)/installed
	$(BIN)/ktst run config/config.yaml
	@echo "The results are in results/sample/. Start with results/sample/report.html."

test: $(VENV)/with-test
	$(BIN)/pytest -n auto $(ARGS)

lint: $(VENV)/with-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	PATH="$(abspath $(BIN)):$$PATH" snakefmt --check workflow
	$(BIN)/clang-format --dry-run --Werror $(C_FILES)
	for file in $(filter %.c,$(C_FILES)); do \
	    $(CC) $(WARNINGS) -Icsrc -c $$file -o /dev/null || exit; \
	done

format: $(VENV)/with-lint
	$(BIN)/ruff check --fix-only
	$(BIN)/ruff format
	PATH="$(abspath $(BIN)):$$PATH" snakefmt workflow
	$(BIN)/clang-format -i $(C_FILES)

# make bench ARGS="--list", or ARGS="build mismatch-3" for some rows.
bench: $(VENV)/with-bench
	$(BIN)/python -m compileall -q ktst_plugin
	$(BIN)/python -m tests.benchmarks $(ARGS)

fuzz: $(VENV)/with-fuzz
	$(BIN)/python -m tests.fuzz $(ARGS)

clean:
	rm -rf $(VENV) build *.egg-info ktst_plugin/*.so results logs benchmarks temp .snakemake

$(VENV)/installed: $(CORE)
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet $(EDITABLE) .
	touch $@

$(VENV)/with-%: $(CORE)
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet $(EDITABLE) ".[$*]"
	touch $@ $(VENV)/installed
