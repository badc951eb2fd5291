PYTHON ?= python3
BIN := .venv/bin
SOURCES := engine schemas workers service
COMPILED := $(shell find engine -name '*.pyx' -o -name '*.pxd')

.PHONY: install run test lint format quality bench up down clean

install: .venv/installed

.venv/installed: pyproject.toml setup.py constraints.txt $(COMPILED)
	@sh scripts/check-tools.sh "$(PYTHON)"
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	@echo "Installing, and compiling the engine. The first time takes a few minutes."
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable '.[dev,cjk]'
	touch $@

run: install
	$(BIN)/hubbub serve --source demo $(ARGS)

test: install
	$(BIN)/pytest $(ARGS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $(COMPILED)
	$(BIN)/mypy
	$(BIN)/lint-imports
	npm install --no-package-lock --no-audit --no-fund --loglevel=error
	npm run --silent lint

format: install
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .

quality: install
	$(BIN)/python -m loadtest.quality $(ARGS)

up:
	$(PYTHON) scripts/make_env.py
	docker compose up --build $(ARGS)

down:
	docker compose down

clean:
	rm -rf .venv build *.egg-info
	find engine -name '*.so' -delete
