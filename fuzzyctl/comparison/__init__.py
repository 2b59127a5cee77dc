"""Methods and rule files side by side, on the same systems, seeds and budget."""
