"""The techniques. `methods/lists.py` says which of them each method uses."""
