"""The readers: each turns one format into a `Problem`."""
