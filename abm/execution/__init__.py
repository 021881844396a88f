"""Running many simulations: workers, Dask, the store, and going on after a stop."""
