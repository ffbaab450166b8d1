"""The exact counting engines, and the choice among them."""
