"""What is tuned: a rule file as a search space."""
