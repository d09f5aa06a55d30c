"""What MiniZinc is given: the modeller's files, a job's data and the flattened model."""
