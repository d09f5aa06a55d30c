"""The formats whose vertices have attributes, and those that networkx reads."""
