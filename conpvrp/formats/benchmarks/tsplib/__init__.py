"""TSPLIB and CVRPLIB files, as one-day instances, and consistent TSPs."""

from conpvrp.formats.benchmarks.tsplib.consistent import looks_like_tours, parse_tours
from conpvrp.formats.benchmarks.tsplib.instance import parse_instance
from conpvrp.formats.benchmarks.tsplib.outline import looks_like_tsplib

__all__ = ["looks_like_tours", "looks_like_tsplib", "parse_instance", "parse_tours"]
