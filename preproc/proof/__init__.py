"""The proof that preprocessing kept the count, and the independent checker of certificates."""
