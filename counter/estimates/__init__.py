"""Estimates with a guarantee, which take turns with the exact count."""
