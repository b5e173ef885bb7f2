"""An exhaustive solver for tiny instances. It shares no code with the package, timing included."""

from functools import cache, lru_cache, partial
from itertools import pairwise, permutations, product
from math import inf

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
    kinds, by_cost = instance.vehicle_types, objective == "total-cost"
    differ = any(it.day_windows for it in instance.customers) or any(it.days_off for it in kinds)
    values_of = _timer(instance)

    @cache
    def best_of(day, vehicle, nodes):
        found = (values_of(kinds[vehicle - 1], day if differ else 1, order) for order in permutations(nodes))
        return min(values.get(objective, inf) for values in found)

    fleet = range(1, instance.vehicles + 1)
    choices = [
        [*product([it.vehicle] if it.vehicle else fleet, it.patterns)]
        + [(None, ())] * (by_cost and it.skip_cost is not None)
        for it in instance.customers
    ]
    best = inf
    for assignment in product(*choices):
        routes = {}
        for node, (vehicle, pattern) in enumerate(assignment, 1):
            for day in pattern:
                routes[day, vehicle] = (*routes.get((day, vehicle), ()), node)
        values = [best_of(*slot, nodes) for slot, nodes in routes.items()]
        if by_cost:
            values += [kinds[vehicle - 1].fixed_cost for vehicle in {vehicle for _, vehicle in routes}]
            values += [
                it.skip_cost for it, (_, days) in zip(instance.customers, assignment, strict=True) if not days
            ]
        best = min(best, max(values) if objective in ("max-duration", "last-visit") else sum(values))
    return None if best == inf else best


@lru_cache(4)
def _timer(instance):
    """The objectives of one instance share the timing of its routes."""
    return cache(partial(route_values, instance))
