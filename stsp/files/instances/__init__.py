"""The literature's instance files, read as published."""
