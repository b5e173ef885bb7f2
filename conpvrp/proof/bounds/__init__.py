"""Bounds, and reasons for no plan, that hold at any size."""
