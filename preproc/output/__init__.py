"""The reduced formula as it is written, and the lifting of its models."""
