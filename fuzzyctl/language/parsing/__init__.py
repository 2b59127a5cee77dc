"""From FCL or `.fis` text to syntax, going on after each mistake. Knows no meanings."""
