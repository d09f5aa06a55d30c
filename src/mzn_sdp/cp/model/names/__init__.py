"""The names in a model, and the values that the graph and the user's data have for them."""
