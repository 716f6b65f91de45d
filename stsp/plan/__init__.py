"""The user's plan: its scenario, its place on the streets, its edits and its figures."""
