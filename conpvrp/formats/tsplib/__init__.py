"""TSPLIB and CVRPLIB files, as one-day instances."""

from conpvrp.formats.tsplib.instance import parse_instance
from conpvrp.formats.tsplib.outline import looks_like_tsplib

__all__ = ["looks_like_tsplib", "parse_instance"]
