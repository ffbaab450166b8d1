"""Formulas for tests, figures and examples."""
