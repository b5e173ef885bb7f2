"""Seeded instances, and variants of given ones."""
