"""Learning a few readable rules from a table of samples."""
