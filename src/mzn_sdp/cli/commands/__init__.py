"""A module for each command, with `execute(args)`. It is imported once its flags have been read."""
