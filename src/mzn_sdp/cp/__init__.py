"""Everything that knows MiniZinc: data, models, runs and runtimes."""
