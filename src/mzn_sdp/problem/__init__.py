"""What is to be solved, and how a graph and a model are read into that."""
