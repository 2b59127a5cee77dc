"""What a fuzzy controller is, and inference. Knows no text format and no dispatch."""
