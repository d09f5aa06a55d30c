"""The formats whose vertices are consecutive numbers, counted in a header."""
