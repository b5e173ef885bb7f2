"""Writes an instance in the layout of the authors' `.dat` files. Customers become nodes 2 to n + 1."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from conpvrp.problem.errors import InputError
from conpvrp.problem.instance import Instance
from conpvrp.problem.limits import MAX_NUMBER

_MOST_CUSTOMERS = 3000  # the matrix is written out in full


def dat_text(instance: Instance) -> str:
    _require_expressible(instance)
    customers, nodes = instance.customers, instance.nodes
    patterns = list(dict.fromkeys(pattern for customer in customers for pattern in customer.patterns))
    days, around = range(1, instance.days + 1), [*range(len(customers) + 1), 0]
    sizes = {"n": len(customers), "t_days": instance.days, "m": instance.vehicles, "p_num": len(patterns)}
    lines = [f"param {name} := {value};" for name, value in sizes.items()]
    if instance.day_length is not None:
        lines.append(f"param D := {_number(instance.day_length)};")
    lines.append(_table("a", [[day in pattern for day in days] for pattern in patterns], header=days))
    lines.append(_table("tao", nodes.service[:, None].tolist()))
    if instance.has_windows:
        never = MAX_NUMBER if instance.day_length is None else instance.day_length
        lines.append(_table("e", nodes.opens[:, None].tolist()))
        lines.append(
            _table("L", np.where(np.isinf(nodes.closes), never, nodes.closes)[1:, None].tolist(), first=2)
        )
    lines.append(
        _table("d", instance.matrix[np.ix_(around, around)].tolist(), header=range(1, len(around) + 1))
    )
    lines.append(_table("nv", [[len(customer.patterns[0])] for customer in customers], first=2))
    groups = defaultdict(list)
    for node, customer in enumerate(customers, 2):
        groups[tuple(patterns.index(pattern) + 1 for pattern in customer.patterns)].append(node)
    for number, (choices, members) in enumerate(groups.items(), 1):
        lines += [f"set subcl{number} := {_words(members)};", f"set L{number} := {_words(choices)};"]
    return "\n".join(lines) + "\n"


def _require_expressible(instance: Instance) -> None:
    beyond = {
        ", ".join(instance.further_rules): instance.further_rules,
        "speeds": instance.speeds,
        "a capacity": instance.capacity is not None,
        "min_stops": instance.min_stops > 1,
        "fixed vehicles": any(customer.vehicle for customer in instance.customers),
        f"more than {_MOST_CUSTOMERS:,} customers": len(instance.customers) > _MOST_CUSTOMERS,
    }
    if lost := [name for name, is_used in beyond.items() if is_used]:
        raise InputError(f"a .dat file cannot hold {' or '.join(lost)}; write .json")


def _table(name: str, rows: Iterable[Sequence[float]], header: Iterable[int] = (), first: int = 1) -> str:
    columns = f": {_words(header)}" if header else ""
    body = "\n".join(f"{number} {_words(row)}" for number, row in enumerate(rows, first))
    return f"param {name}{columns} :=\n{body};"


def _words(values: Iterable[float]) -> str:
    return " ".join(map(_number, values))


def _number(value: float) -> str:
    return repr(float(value)).removesuffix(".0")
