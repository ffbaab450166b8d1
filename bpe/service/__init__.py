"""Counting and preprocessing over HTTP."""
