"""The route model's data: slots, options, routes, and what a branch has decided."""
