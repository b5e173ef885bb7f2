"""The best joint schedule of a few routes under `max_spread`. It shares no code with the package.

Each rule is a list of alternatives, and each alternative a list of linear forms that may not be negative.
An LP holds the alternatives chosen so far, and each alternative is tried of a rule that its answer breaks.
"""

from itertools import combinations_with_replacement, pairwise, permutations
from math import inf

import numpy as np
from scipy.optimize import linprog

FAR = 1e5


def least_value(instance, tours, objective):
    """The part of the objective that depends on times; infinite if there is no schedule."""
    size = 2 + sum(len(tour.customers) + 3 for tour in tours)
    one, top, *unknowns = np.eye(size)
    rules, visits, values = [], [], []
    for tour in tours:
        begin, end, rest, *starts = (unknowns.pop() for _ in range(len(tour.customers) + 3))
        rules += rules_of(tour, one, begin, starts, end, rest)
        visits += zip(tour.customers, starts, strict=True)
        weight = {"total-travel": 0, "total-cost": tour.kind.time_cost}.get(objective, 1)
        values.append(starts[-1] if objective == "last-visit" else weight * (end - begin))
    for (customer, start), (other, other_start) in permutations(visits, 2):
        limit = instance.max_spread if customer.max_spread is None else customer.max_spread
        if customer is other and limit is not None:
            rules.append([[limit * one - start + other_start]])
    rules += [[[top - value for value in values]]]
    goal = top if objective in ("max-duration", "last-visit") else sum(values)
    return least(goal, [form for rule in rules if len(rule) == 1 for form in rule[0]], rules, inf)


def least(goal, forms, rules, best):
    bounds = [(1, 1)] + [(0, None)] * (len(goal) - 1)
    found = linprog(goal, -np.array(forms), np.zeros(len(forms)), bounds=bounds)
    if found.status != 0 or found.fun >= best - 1e-9:
        return best
    for rule in rules:
        if not any(all(form @ found.x > -2e-7 for form in alternative) for alternative in rule):
            for alternative in rule:
                best = least(goal, forms + alternative, rules, best)
            return best
    return found.fun


def rules_of(tour, one, begin, starts, end, rest):
    limits = [begin - tour.opens * one, min(tour.closes, FAR) * one - end]
    limits += [min(tour.longest, FAR) * one - end + begin]
    yield [limits + [tour.opens * one - begin] * (tour.instance.departure == "fixed")]
    leavings = [begin + tour.loading * one]
    for customer, windows, start in zip(tour.customers, tour.windows, starts, strict=True):
        leavings.append(start + customer.service * one)
        yield [[start - opens * one, min(closes, FAR) * one - leavings[-1]] for opens, closes in windows]
    legs = list(zip(tour.legs, leavings, [*starts, end], strict=True))
    top_speed = max((it.speed for it in tour.instance.speeds), default=1)
    yield [[there - leaving - leg / top_speed * one for leg, leaving, there in legs]]
    for leg, *ends in legs:
        yield list(drives(tour.instance, one, leg, ends))
    if tour.rest:
        (first, last), pause = tour.rest.window, tour.rest.duration * one
        yield [[rest - first * one, last * one - rest - pause]]
        spared = [[begin - first * one - pause], [last * one - pause - end]]
        yield spared + [
            forms
            for leg, a, b in legs
            for forms in drives(tour.instance, one, leg, [a, rest, rest + pause, b])
        ]


def drives(instance, one, leg, times):
    """The vehicle moves from the first time to the second, and from the third to the fourth."""
    changes = [(it.start, it.speed) for it in instance.speeds] or [(0, 1)]
    intervals = [(start, end, speed) for (start, speed), (end, _) in pairwise([*changes, (FAR, 0)])]
    if instance.speeds and instance.traffic == "step":
        leaving, there = times
        for start, end, speed in intervals:
            yield [leaving - start * one, (end - 1e-6) * one - leaving, there - leaving - leg / speed * one]
        return
    for chosen in combinations_with_replacement(intervals, len(times)):
        forms, readings = [later - time for time, later in pairwise(times)], []
        for time, (start, end, speed) in zip(times, chosen, strict=True):
            before = sum((last - first) * it for first, last, it in intervals if first < start)
            forms += [time - start * one, end * one - time]
            readings.append(before * one + speed * (time - start * one))
        yield [*forms, sum(readings[1::2]) - sum(readings[::2]) - leg * one]
