"""For each question, the rows of the catalog that may answer it."""
