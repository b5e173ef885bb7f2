"""Linear models: an instance goes in, a solver-neutral model and a decoder come out."""
