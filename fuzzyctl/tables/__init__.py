"""Tables as people keep them: CSV, TSV and xlsx, read and written. Knows no power plants."""
