"""The processes that carry runs out, on this machine or on a cluster."""
