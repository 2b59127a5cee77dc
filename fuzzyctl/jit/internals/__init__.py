"""All that depends on numba's private interfaces. Look here first after upgrading numba.

Each use only gains speed. If its interface has changed, the public way is taken instead.
"""

CHANGED = (ImportError, AttributeError, TypeError, KeyError)  # what a changed interface raises
