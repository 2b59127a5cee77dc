"""From a syntax tree to a controller: names, checks and lint."""
