"""Bringing in stops or candidate depots."""
