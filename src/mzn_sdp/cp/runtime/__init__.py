"""What runs a model: the solvers, the two runtimes, their processes and their installation."""
