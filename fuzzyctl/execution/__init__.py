"""Carries out independent tasks: on this machine's threads or processes, or on a Dask cluster."""
