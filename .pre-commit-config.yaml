# The tools come from the active environment, so that the `lint` extra of pyproject.toml alone gives their versions.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: ruff check --fix --force-exclude
        language: system
        types_or: [python, pyi]
      - id: ruff-format
        name: ruff format
        entry: ruff format --force-exclude
        language: system
        types_or: [python, pyi, markdown]
      - id: cython-lint
        name: cython-lint
        entry: cython-lint
        language: system
        types: [cython]
      - id: clang-format
        name: clang-format
        entry: clang-format -i
        language: system
        types: [header]
      - id: mypy
        name: mypy
        entry: mypy
        language: system
        files: ^(salbsd/.*\.pyi?|pyproject\.toml)$
        pass_filenames: false
      - id: lint-imports
        name: lint-imports
        entry: lint-imports --no-cache
        language: system
        files: ^(salbsd/.*\.py|pyproject\.toml)$
        pass_filenames: false
