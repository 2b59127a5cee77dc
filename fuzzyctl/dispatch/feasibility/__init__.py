"""Whether demand can be met at all: a feasible schedule, or the reason that there is none."""
