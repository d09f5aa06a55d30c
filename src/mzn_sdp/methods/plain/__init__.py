"""The default method on the plain problem."""
