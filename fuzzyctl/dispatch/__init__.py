"""Power systems: their readers, verification and the lower bound."""
