"""Preprocessing in the service of a count: for our engines, and for other counters."""
