"""The search methods. Each module has `new_memory`, `propose` and `select`."""
