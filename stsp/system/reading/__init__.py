"""The first steps of reading any file: size, packing, encoding and, for JSON, nesting."""
