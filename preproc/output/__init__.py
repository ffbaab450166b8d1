"""The reduced formula as it is written, and the way back from it."""
