"""Exit statuses beside 0, which is done, and 1, which is the answer no."""

UNUSABLE_INPUT = 2
INTERRUPTED = 130
