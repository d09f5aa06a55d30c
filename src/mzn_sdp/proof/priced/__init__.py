"""The search whose nodes price any rows, and are bounded by a clique cover and by theta."""
