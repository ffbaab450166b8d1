"""The public calls, a file for each with its result type."""
