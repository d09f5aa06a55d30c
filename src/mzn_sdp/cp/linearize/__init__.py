"""Reading a flattened model as linear rows."""
