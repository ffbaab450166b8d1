"""Models as their fields know them, and their encodings as clauses."""
