"""The methods under a modeller's side constraints."""
