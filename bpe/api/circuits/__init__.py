"""A compiled formula, and the files that it is saved to and loaded from."""
