"""The methods that count, estimate and compile, and the catalog that lists them."""
