"""Dispatch by search: cost, repair and polish, put together with a search method."""
