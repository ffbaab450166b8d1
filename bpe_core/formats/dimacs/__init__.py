"""Reads DIMACS and its dialects."""
