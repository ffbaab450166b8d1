"""For each question, a table of the methods that may answer it."""
