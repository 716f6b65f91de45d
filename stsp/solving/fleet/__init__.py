"""Solving for a fleet: PyVRP searches, and our own methods bound, prove and polish."""
