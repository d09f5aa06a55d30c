"""The names in a model, and the values that the graph has for them."""
