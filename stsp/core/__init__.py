"""Graphs, problems, routes and results. Imports nothing else of ours."""
