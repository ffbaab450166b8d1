"""Results as the commands and the service print them."""
