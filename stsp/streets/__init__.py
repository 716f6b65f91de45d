"""Street networks: download, files, speeds, snapping and the cache on disk."""
