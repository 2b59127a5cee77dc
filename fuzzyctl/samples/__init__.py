"""Tables of samples for a controller: reading them, splitting them, and measuring a fit to them."""
