"""One proof on the workers of a Dask cluster."""
