# The checks of `make lint`, from the project's own environment, so that the versions agree.
# To use them: make lint (which sets up .venv), then pre-commit install.
exclude: ^tests/promises/v[0-9]+/
repos:
  - repo: local
    hooks:
      - id: ruff
        name: style
        entry: .venv/bin/ruff check --force-exclude
        language: system
        types_or: [python, jupyter]
      - id: ruff-format
        name: layout
        entry: .venv/bin/ruff format --force-exclude
        language: system
        types: [python]
      - id: mypy
        name: types
        entry: .venv/bin/mypy
        language: system
        files: ^(pbnlearn|tools)/.*\.py$
        pass_filenames: false
      - id: docstrings
        name: docstrings
        entry: .venv/bin/python tools/check_docstrings.py
        language: system
        files: ^pbnlearn/.*\.py$
        pass_filenames: false
