"""Edge lists, adjacency matrices and adjacency lists, with any labels."""
