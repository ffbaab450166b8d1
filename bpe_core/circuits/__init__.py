"""Circuits, and their encoding as clauses."""
