# The hooks run the tools of the "dev" extra, so its environment must be active.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: ruff check --fix
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: ruff format
        language: system
        types: [python]
      - id: mypy
        name: mypy
        entry: mypy
        language: system
        files: ^fuzzyctl/.*\.py$
        pass_filenames: false
      - id: fuzzyctl-fmt
        name: fuzzyctl fmt
        entry: fuzzyctl fmt
        language: system
        files: ^(rules|studies|examples)/.*\.fcl$
