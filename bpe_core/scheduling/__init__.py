"""The one scheduler, and what it asks of the methods that take turns."""
