"""Paths between stops, and the smaller graphs that they make."""
