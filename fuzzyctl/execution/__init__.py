"""Carries out independent tasks, on this machine's threads or on a Dask cluster."""
