"""What the calls return, whichever method has answered."""
