"""Fits a rule file to a table of samples by least squares, and keeps it readable."""
