"""Repair and polish for several hours, which ramps link."""
