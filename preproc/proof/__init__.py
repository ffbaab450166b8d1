"""The proof that preprocessing kept the count: its log, and an independent checker."""
