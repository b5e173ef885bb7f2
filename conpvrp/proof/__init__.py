"""Lower bounds and proofs: branch, cut and price on a model with one variable per route."""
