"""Lessons, and the comparison and anatomy of formulations."""
