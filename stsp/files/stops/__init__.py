"""Stop lists as people keep them."""
