"""The language server: what `check` and `fmt` know, for any editor."""
