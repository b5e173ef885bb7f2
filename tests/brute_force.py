"""An exhaustive solver for tiny instances. It shares no code with the package, timing included."""

from functools import cache, partial
from itertools import pairwise, permutations, product
from math import inf

import brute_schedules

SLACK = 1e-9


def arrival(instance, departure, distance, pause=(inf, inf)):
    """The vehicle stands still during `pause`."""
    if not instance.speeds and pause[0] == inf:
        return departure + distance
    changes = [(it.start, it.speed) for it in instance.speeds] or [(0, 1)]
    if instance.speeds and instance.traffic == "step":
        return departure + distance / [speed for start, speed in changes if start <= departure + SLACK][-1]
    for end in sorted({*(start for start, _ in changes), *pause, inf}):
        if end > departure:
            speed = [it for start, it in changes if start <= departure][-1]
            if not pause[0] <= departure < pause[1]:
                if departure + distance / speed <= end:
                    return departure + distance / speed
                distance -= (end - departure) * speed
            departure = end


def windows_of(customer, day):
    usual = [customer.window or (0, None)] if customer.windows is None else customer.windows
    return [
        (opens, inf if ends is None else ends) for opens, ends in dict(customer.day_windows).get(day, usual)
    ]


class Tour:
    """Customers in order, for one entry of the fleet on one day."""

    def __init__(self, instance, kind, day, order):
        self.instance, self.kind, self.rest = instance, kind, kind.break_
        self.customers = [instance.customers[node - 1] for node in order]
        self.windows = [windows_of(customer, day) for customer in self.customers]
        nodes = {"depot": 0, "anywhere": None}
        nodes |= {base.id: len(instance.customers) + n for n, base in enumerate(instance.bases, 1)}
        path = [nodes[kind.start], *order, nodes[kind.end or kind.start]]
        self.legs = [0 if None in leg else float(instance.matrix[leg]) for leg in pairwise(path)]
        self.loading = 0 if path[0] is None else instance.places[path[0]].service
        self.opens, closes = kind.hours or (0, instance.day_length)
        self.closes, self.longest = first_of(closes), first_of(kind.max_duration)
        self.changes = [it.start for it in instance.speeds]

    def best(self):
        """The least last start and the least duration of all schedules that keep the rules."""
        found = (
            self.with_free_departure() if self.instance.departure == "free" else self.with_fixed_departure()
        )
        found = [(last, duration) for last, duration in found if duration <= self.longest + SLACK]
        return [min(each) for each in zip(*found, strict=True)]

    def choices(self):
        """A window for each stop, and a leg and a time for the break, or else what spares it."""
        rests = [None]
        if self.rest:
            first, last = self.rest.window[0], self.rest.window[1] - self.rest.duration
            turns = [it - before for it in self.changes for before in (0, self.rest.duration)]
            starts = ["arriving", last]
            if self.changes:
                starts += ["leaving", first, *(it for it in turns if first < it < last)]
            rests = ["begins late", "ends early", *product(range(len(self.legs)), starts)]
        return product(product(*self.windows), rests)

    def with_fixed_departure(self):
        put_off = [0, *self.changes[1:]] if self.instance.traffic == "step" else [0]
        for (windows, rest), ends in product(self.choices(), product(put_off, repeat=len(self.customers))):
            if self.first_begin(rest) == self.opens and (found := self.run(self.opens, windows, rest, ends)):
                yield found

    def with_free_departure(self):
        """Under one choice the beginnings that work are a range, on which the times are piecewise linear."""
        events = [self.opens, *self.changes, *(opens for it in self.windows for opens, _ in it)]
        horizon = max(events + list(self.rest.window if self.rest else [])) + 1
        for windows, rest in self.choices():

            def run(begin):
                return self.run(begin, windows, rest, [0] * len(windows))  # noqa: B023

            if run(first := self.first_begin(rest)):
                last = horizon if run(horizon) else last_true(run, first, horizon)
                begins = corners(lambda begin: run(begin)[1], first, last)
                yield from map(run, begins)
                for early, late in pairwise(begins):
                    if run(early)[1] > self.longest + SLACK >= run(late)[1]:
                        yield run(last_true(lambda it: run(it)[1] <= self.longest + SLACK, late, early))

    def first_begin(self, rest):
        return max(self.opens, self.rest.window[0] + self.rest.duration if rest == "begins late" else 0)

    def run(self, begin, windows, rest, least_ends):
        """The last start and the duration, or None if a deadline is missed."""
        clock, start = begin + self.loading, None
        for position, leg in enumerate(self.legs):
            if isinstance(rest, tuple) and rest[0] == position:
                clock = self.rested(clock, leg, rest[1])
            else:
                clock = arrival(self.instance, clock, leg)
            if position < len(windows) and clock < inf:
                service, (opens, closes) = self.customers[position].service, windows[position]
                clock = max(max(clock, opens) + service, least_ends[position])
                start, clock = clock - service, clock if clock <= closes + SLACK else inf
            if clock == inf:
                return None
        spared_until = self.rest.window[1] - self.rest.duration if rest == "ends early" else inf
        return (start, clock - begin) if clock <= min(self.closes, spared_until) + SLACK else None

    def rested(self, clock, leg, start):
        named = {"leaving": clock, "arriving": arrival(self.instance, clock, leg)}
        start = max(named.get(start, start), self.rest.window[0])
        end = start + self.rest.duration
        if clock > start + SLACK or end > self.rest.window[1] + SLACK:
            return inf
        return max(end, arrival(self.instance, clock, leg, (start, end)))


def first_of(*limits):
    return next((it for it in limits if it is not None), inf)


def last_true(holds, true, false):
    for _ in range(42):
        middle = (true + false) / 2
        true, false = (middle, false) if holds(middle) else (true, middle)
    return true


def corners(function, low, high):
    """Points that include every bend of a piecewise linear function, found by halving."""
    left, right = function(low), function(high)
    shares = (0.02, 0.21, 0.38, 0.5, 0.67, 0.83, 0.98)
    if high - low < 1e-8 or all(
        abs(function(low + it * (high - low)) - left - it * (right - left)) < 1e-9 for it in shares
    ):
        return [low, high]
    return corners(function, low, (low + high) / 2) + corners(function, (low + high) / 2, high)[1:]


def route_values(instance, kind, day, order):
    """By objective. It is empty if the route breaks a rule."""
    tour = Tour(instance, kind, day, order)
    if (
        day in kind.days_off
        or any(need not in kind.skills for customer in tour.customers for need in customer.needs)
        or sum(it.demand for it in tour.customers) > first_of(kind.capacity, instance.capacity) + SLACK
        or not instance.min_stops <= len(order) <= first_of(kind.max_stops, instance.max_stops)
        or not (best := tour.best())
    ):
        return {}
    (last_start, duration), travel = best, sum(tour.legs)
    cost = kind.day_cost + kind.travel_cost * travel + kind.time_cost * duration
    values = {"max-duration": duration, "total-duration": duration, "last-visit": last_start}
    return values | {"total-travel": travel, "total-cost": cost}


def optimum(instance, objective):
    """The best value of any plan, or None if there is no plan."""
    if instance.balance or "max_spread" in instance.further_rules:
        return _optimum_across_routes(instance, objective)

    @cache
    def best_of(slot, nodes):
        return min(_value_of(instance, objective, slot, order) for order in permutations(nodes))

    best = min(
        _total(instance, objective, routes, [best_of(*route) for route in routes.items()])
        for routes in _assignments(instance, objective)
    )
    return None if best == inf else best


def plans(instance, objective):
    """Each plan, as the nodes in order by (day, vehicle), whose routes keep their own rules."""
    for routes in _assignments(instance, objective):
        orders = [
            [order for order in permutations(nodes) if _value_of(instance, objective, slot, order) < inf]
            for slot, nodes in routes.items()
        ]
        yield from (dict(zip(routes, chosen, strict=True)) for chosen in product(*orders))


def plan_value(instance, objective, plan):
    """Of one of `plans`, under the rules across routes too; infinite if it breaks one."""
    tours = {
        slot: Tour(instance, instance.vehicle_types[slot[1] - 1], slot[0], it) for slot, it in plan.items()
    }
    if instance.balance and not _is_balanced(instance, tours):
        return inf
    if not plan or "max_spread" not in instance.further_rules:
        return _value_alone(instance, objective, plan)
    values = []
    for vehicle in {vehicle for _, vehicle in plan}:
        its = [tour for slot, tour in tours.items() if slot[1] == vehicle]
        values.append(brute_schedules.least_value(instance, its, objective))
    if objective == "total-travel":
        values += [sum(tour.legs) for tour in tours.values()]
    if objective == "total-cost":
        values += [it.kind.day_cost + it.kind.travel_cost * sum(it.legs) for it in tours.values()]
    return _total(instance, objective, plan, values)


def _optimum_across_routes(instance, objective):
    best = inf
    for plan in sorted(plans(instance, objective), key=partial(_value_alone, instance, objective)):
        if _value_alone(instance, objective, plan) >= best - SLACK:
            break
        best = min(best, plan_value(instance, objective, plan))
    return None if best == inf else best


def _is_balanced(instance, tours):
    assert not instance.speeds, "there the work depends on the schedule that the checker picks"
    shifts = {}
    for (vehicle, kind), day in product(enumerate(instance.vehicle_types, 1), range(1, instance.days + 1)):
        if day not in kind.days_off:
            tour = tours.get((day, vehicle))
            work = tour.loading + sum(tour.legs) + sum(it.service for it in tour.customers) if tour else 0
            opens, closes = kind.hours or (0, instance.day_length)
            size = min(first_of(closes) - opens, first_of(kind.max_duration))
            shifts.setdefault(vehicle, []).append((work, 1 if size == inf else size))
    days = [shift for its in shifts.values() for shift in its]
    weeks = [tuple(map(sum, zip(*its, strict=True))) for its in shifts.values()]
    load = sum(work for work, _ in days) / (sum(size for _, size in days) or 1)
    return all(
        limit is None or abs(work - load * size) <= (limit + SLACK) * load * size
        for limit, shares in ((instance.balance.vehicles, weeks), (instance.balance.days, days))
        for work, size in shares
    )


def _assignments(instance, objective):
    """The nodes by (day, vehicle)."""
    fleet = range(1, instance.vehicles + 1)
    choices = [
        [*product([it.vehicle] if it.vehicle else fleet, it.patterns)]
        + [(None, ())] * (objective == "total-cost" and it.skip_cost is not None)
        for it in instance.customers
    ]
    for assignment in product(*choices):
        routes = {}
        for node, (vehicle, pattern) in enumerate(assignment, 1):
            for day in pattern:
                routes[day, vehicle] = (*routes.get((day, vehicle), ()), node)
        yield routes


def _value_alone(instance, objective, plan):
    values = [_value_of(instance, objective, *route) for route in plan.items()]
    return _total(instance, objective, plan, values)


def _total(instance, objective, routes, values):
    if objective == "total-cost":
        served, used = {node for it in routes.values() for node in it}, {vehicle for _, vehicle in routes}
        values += [instance.vehicle_types[vehicle - 1].fixed_cost for vehicle in used]
        values += [it.skip_cost for node, it in enumerate(instance.customers, 1) if node not in served]
    return max(values) if objective in ("max-duration", "last-visit") else sum(values)


_timed = [None, None]  # the objectives of one instance share the timing of its routes


def _value_of(instance, objective, slot, order):
    if _timed[0] is not instance:
        _timed[:] = instance, _timer(instance)
    return _timed[1](*slot, order).get(objective, inf)


def _timer(instance):
    kinds = instance.vehicle_types
    differ = any(it.day_windows for it in instance.customers) or any(it.days_off for it in kinds)
    values_of = cache(partial(route_values, instance))
    return cache(lambda day, vehicle, order: values_of(kinds[vehicle - 1], day if differ else 1, order))
