"""What a few levels of balance or spread cost."""
