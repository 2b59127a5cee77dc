"""The public Python interface: its functions, and the classes of their results."""
