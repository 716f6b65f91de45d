"""Scenarios, stop tables, literature instances and exports."""
