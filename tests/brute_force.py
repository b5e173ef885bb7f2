"""An exhaustive solver for tiny instances. It shares no code with the package, timing included."""

from functools import cache
from itertools import permutations, product
from math import inf

SLACK = 1e-9


def arrival(instance, departure, distance):
    if not instance.speeds:
        return departure + distance
    ends = [interval.start for interval in instance.speeds[1:]] + [inf]
    for interval, end in zip(instance.speeds, ends, strict=True):
        if departure >= end - SLACK:
            continue
        if instance.traffic == "step" or departure + distance / interval.speed <= end:
            return departure + distance / interval.speed
        distance -= (end - departure) * interval.speed
        departure = end


def schedules(instance, order):
    """(start of the last service, return time) for every way to wait that keeps the windows."""
    path = [0, *order, 0]
    states = {(0.0, arrival(instance, instance.depot.service, instance.matrix[0, order[0]]))}
    for node, following in zip(order, path[2:], strict=True):
        customer, reached = instance.customers[node - 1], set()
        for _, time in states:
            first_end = max(time, customer.opens) + customer.service
            for end in [first_end, *(each.start for each in instance.speeds if each.start > first_end)]:
                if end <= customer.closes + SLACK:
                    reached.add(
                        (end - customer.service, arrival(instance, end, instance.matrix[node, following]))
                    )
        states = reached
    day_length = inf if instance.day_length is None else instance.day_length
    return [state for state in states if state[1] <= day_length + SLACK]


def route_value(instance, objective, order):
    load = sum(instance.customers[node - 1].demand for node in order)
    too_heavy = instance.capacity is not None and load > instance.capacity + SLACK
    if too_heavy or len(order) < instance.min_stops or not (found := schedules(instance, order)):
        return inf
    if objective == "total-travel":
        return sum(instance.matrix[leg] for leg in zip([0, *order], [*order, 0], strict=True))
    return min(state[0 if objective == "last-visit" else 1] for state in found)


def optimum(instance, objective):
    """The best value of any plan, or None if there is no plan."""

    @cache
    def best_of(nodes):
        return min(route_value(instance, objective, order) for order in permutations(nodes))

    combine = max if objective in ("max-duration", "last-visit") else sum
    fleet = range(1, instance.vehicles + 1)
    choices = [list(product([it.vehicle] if it.vehicle else fleet, it.patterns)) for it in instance.customers]
    best = inf
    for assignment in product(*choices):
        routes = {}
        for node, (vehicle, pattern) in enumerate(assignment, 1):
            for day in pattern:
                routes[day, vehicle] = (*routes.get((day, vehicle), ()), node)
        best = min(best, combine(map(best_of, routes.values())))
    return None if best == inf else best
