"""Saving a proof as it goes. docs/long-proofs.md has the format."""
