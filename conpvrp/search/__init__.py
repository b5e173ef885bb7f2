"""The heuristic: ruin and recreate under simulated annealing."""
