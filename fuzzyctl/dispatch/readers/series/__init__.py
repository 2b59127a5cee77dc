"""Reading what has a value for each period: demand, availability and reserve."""
