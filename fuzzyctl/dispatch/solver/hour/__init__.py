"""Repair and polish for a single hour."""
