"""Optimal tours on real street networks."""
