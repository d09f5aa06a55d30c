"""The formats that networkx reads."""
