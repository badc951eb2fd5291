PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt
BENCHMARKS ?= replay archive growth extraction dyndens heaviest overlapping scan steiner motifs
DICTIONARY ?= /usr/share/dict/american-english
HELD_OUT := build/held-out
COMPILED := $(shell find engine -name '*.pyx' -o -name '*.pxd')

.PHONY: install run test simulate lint format export fit quality bench peers loadtest sanitize up down clean

install: .venv/installed

.venv/installed: pyproject.toml setup.py constraints.txt $(COMPILED)
	@sh scripts/check-tools.sh "$(PYTHON)"
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	@echo "Installing, and compiling the engine. The first time takes a few minutes."
	$(INSTALL) --editable '.[dev,cjk]'
	touch $@

.venv/measuring: .venv/installed
	$(INSTALL) --upgrade 'pip>=25.1'
	$(INSTALL) --group bench
	touch $@

run: install
	$(BIN)/hubbub serve --source demo $(ARGS)

test: install
	$(BIN)/pytest --numprocesses 2 --dist loadfile $(ARGS)

simulate: install
	$(BIN)/python -m tests.simulation --seeds 10000 $(ARGS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(BIN):$$PATH" $(BIN)/cython-lint $(COMPILED)
	$(BIN)/mypy
	$(BIN)/lint-imports
	npm install --no-package-lock --no-audit --no-fund --loglevel=error
	npm run --silent lint

format: install
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .

export: install
	$(BIN)/python -m scripts.export

.venv/fitting: .venv/installed
	$(INSTALL) --upgrade 'pip>=25.1'
	$(INSTALL) --group fit
	touch $@

fit: .venv/fitting
	$(BIN)/python -m scripts.news_model --dictionary $(DICTIONARY) --held-out $(HELD_OUT)

$(HELD_OUT)/without-0.tsv: $(wildcard scripts/news_model/*.py scripts/news_model/*.csv) engine/hubbub/text/traits.py | .venv/fitting
	@echo "Fitting weights that leave out each pair of mornings. This takes a few minutes, once."
	$(BIN)/python -m scripts.news_model --held-out $(HELD_OUT) --keep

quality: install $(HELD_OUT)/without-0.tsv
	$(BIN)/python -m loadtest.quality --held-out $(HELD_OUT) $(ARGS)

bench: .venv/measuring
	for benchmark in $(BENCHMARKS); do $(BIN)/python -m loadtest.$$benchmark || exit; done

peers: .venv/measuring
	$(INSTALL) --group peers
	$(INSTALL) --no-deps twembeddings
	$(BIN)/python -m loadtest.peers $(ARGS)

loadtest: .venv/measuring
	$(BIN)/python -m loadtest.service $(ARGS)
	$(if $(ARGS),,$(BIN)/python -m loadtest.takeover)

sanitize: install
	sh scripts/sanitize.sh

up:
	@docker compose version >/dev/null 2>&1 || { echo "make up needs Docker and its Compose plugin. docs/cluster.md shows how to do without." >&2; exit 1; }
	$(PYTHON) scripts/make_env.py
	docker compose up --build $(ARGS)

down:
	docker compose down

clean:
	rm -rf .venv build *.egg-info
	find engine -name '*.so' -delete
