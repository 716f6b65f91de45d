"""The machine: settings, bounded stores, safe reading of bytes, and worker processes."""
