"""The problems, the models and the peer for `constrained.py`."""
