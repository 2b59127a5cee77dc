"""Convex programmes: a direct solve, the polish of any schedule, and marginal prices."""
