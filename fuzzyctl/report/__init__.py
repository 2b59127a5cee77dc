"""Results as terminal tables, files, plots and HTML."""
