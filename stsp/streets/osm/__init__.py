"""OpenStreetMap: its tags, reading its files, and downloading it."""
