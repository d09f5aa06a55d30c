"""The complete searches, and the pool of open nodes that threads share."""
