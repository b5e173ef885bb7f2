"""Experiments: designs, their runner, their reports and statistics, and generated instances."""
