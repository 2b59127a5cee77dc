"""Charts, each drawn on matplotlib axes that a page or a sheet provides."""
