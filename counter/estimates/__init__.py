"""Estimates with a guarantee, which race the exact count."""
