"""Exact numbers of any length, real and complex."""
