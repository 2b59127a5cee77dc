"""Reads and writes MATLAB's `.fis`."""
