"""Worker processes that stream progress and can be stopped."""
