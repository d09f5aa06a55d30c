"""A second file with a row for each vertex: the table of --weights or of --attributes."""
