"""Good routes, quickly. Nothing here proves anything."""
