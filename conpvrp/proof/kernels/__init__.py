"""The compiled loops that build and price routes."""
