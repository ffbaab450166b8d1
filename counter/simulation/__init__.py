"""Counts by evaluating a circuit on all assignments to its inputs, in vector registers."""
