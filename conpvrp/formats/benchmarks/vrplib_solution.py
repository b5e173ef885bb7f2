"""VRPLIB's `.sol` files, as one-day plans."""

from __future__ import annotations

import re

from conpvrp.problem.errors import InputError
from conpvrp.problem.instance import Instance
from conpvrp.problem.plan import Route

_ROUTE = re.compile(r"\s*Route *#? *(\d{1,9}) *:(.*)", re.IGNORECASE)


def looks_like_solution(text: str) -> bool:
    return _ROUTE.match(text) is not None


def parse_solution(text: str, instance: Instance | None) -> list[Route]:
    """Clients count from 1 without the depot, whatever their node numbers. Route k is vehicle k's."""
    if instance is None:
        raise InputError("a VRPLIB solution counts the clients of its instance, so give that too")
    ids, routes = {str(number): it.id for number, it in enumerate(instance.customers, 1)}, []
    for number, line in enumerate(text.splitlines(), 1):
        if (found := _ROUTE.match(line)) and (clients := found[2].split()):
            if unknown := [it for it in clients if it not in ids]:
                raise InputError(f"line {number}: clients are 1 to {len(ids):,}, not '{unknown[0]}'")
            routes.append(Route(1, int(found[1]), [ids[it] for it in clients]))
    return routes
