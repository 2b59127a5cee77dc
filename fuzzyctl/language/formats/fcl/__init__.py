"""Writes and formats FCL."""
