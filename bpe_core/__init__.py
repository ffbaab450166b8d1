"""What the preprocessor and the counter share: problems, file formats, budgets, SAT."""
