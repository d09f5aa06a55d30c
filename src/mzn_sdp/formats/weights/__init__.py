"""The second file, which gives the vertices their weights."""
