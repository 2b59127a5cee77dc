"""Writes a controller as C99.

`library/` has the C functions that controllers share, as templates. `rules`, `terms` and `outputs`
write what is one controller's own, and `unit` keeps only the definitions that end up being used.
"""
