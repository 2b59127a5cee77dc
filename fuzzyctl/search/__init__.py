"""Differential evolution and its baselines. Knows no power plants."""
