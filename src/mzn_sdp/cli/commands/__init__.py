"""A module for each command, with its `FLAGS` and `execute(args)`."""
