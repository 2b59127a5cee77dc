"""A rule file as a search space, and the Optuna study that explores it."""
