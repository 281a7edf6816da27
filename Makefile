PYTHON ?= python3
BIN := .venv/bin
# A copy of the requirements as last installed. Comparing by content survives a fresh checkout.
INSTALLED := .venv/requirements.txt

# Tests start many processes, and each would otherwise compile the project afresh.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo install test lint bench screenshots requirements

demo: install
	@exec $(BIN)/python manage.py demo

install:
	@cmp -s requirements.txt $(INSTALLED) || { \
		$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
			"This needs Python 3.11 or later. Name one, as in: make PYTHON=python3.11")' && \
		echo "Installing into .venv. This takes a minute or two, the first time only." >&2 && \
		{ test -x $(BIN)/pip || $(PYTHON) -m venv .venv; } && \
		$(BIN)/pip install --quiet --disable-pip-version-check --requirement requirements.txt && \
		cp requirements.txt $(INSTALLED); \
	}

test: install
	$(BIN)/pytest --numprocesses=auto --maxprocesses=4 --dist=worksteal

lint: install
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	$(BIN)/python manage.py makemigrations --check --dry-run

bench: install
	$(BIN)/python -m tests.benchmark

screenshots: install
	$(BIN)/python -m tests.screenshots

# Pins what pyproject.toml asks for, and keeps the pins that still fit.
requirements: install
	$(BIN)/uv pip compile pyproject.toml --all-extras --universal --python-version=3.11 \
		--no-annotate --custom-compile-command="make requirements" --quiet -o requirements.txt
