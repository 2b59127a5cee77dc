"""The file formats of rules: a package for each, and what their writers share."""
