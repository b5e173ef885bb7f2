"""Lazy rows and cuts, for solvers with callbacks and without."""
