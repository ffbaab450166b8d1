"""The preprocessor: B finds the variables that others define, and E eliminates them."""
