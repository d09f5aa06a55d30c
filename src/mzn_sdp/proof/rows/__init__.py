"""The search under the rows of a custom model."""
