"""Measures fuzzyctl beside its peers. `python -m benchmarks` runs them all."""
