"""Compiled code that the search and the proofs share."""
