"""From FCL text to a syntax tree, going on after each mistake. Knows no meanings."""
