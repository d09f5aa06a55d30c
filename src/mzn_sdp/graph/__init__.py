"""The graph as given, its exact weights, and the integer arrays that the algorithms see."""
