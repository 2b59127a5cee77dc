"""Text to controller and back."""
