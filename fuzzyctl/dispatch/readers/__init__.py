"""Systems and dispatches from users' files."""
