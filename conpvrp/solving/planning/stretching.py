"""An instance over another number of weeks, and routes carried between the two."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

from conpvrp.problem.changes import assignments
from conpvrp.problem.cycles import Days, cycle_of, repeated, week_length
from conpvrp.problem.instance import Instance
from conpvrp.problem.limits import MAX_NUMBER
from conpvrp.problem.places import Customer, UsualPattern
from conpvrp.problem.plan import Route, routes_of

Value = TypeVar("Value")


def has_like_weeks(instance: Instance) -> bool:
    """Whether holidays, days off and windows by day leave every week the same."""
    tables: list[Mapping[int, object]] = [dict.fromkeys(it.days_off, True) for it in instance.fleet]
    tables += [dict(it.day_windows) for it in instance.customers]
    return not instance.holidays and all(_weekly(instance, it, instance.days) == it for it in tables if it)


def favours_holidays(instance: Instance) -> bool:
    """Whether holidays drop more visits from one of a customer's patterns than from another."""
    return any(
        len({len(usual.days) - len(days) for usual in it.usual_patterns for days in usual.instead}) > 1
        for it in instance.customers
    )


class Stretch:
    """Visits that holidays drop are put back, so that no pattern is the cheaper for them."""

    def __init__(self, stated: Instance, weeks: int) -> None:
        self._stated, self.days = stated, weeks * week_length(stated)
        self._holidays = stated.holidays
        self._puts_back = favours_holidays(stated)

    def instance(self) -> Instance:
        stated = self._stated
        fleet = [
            it.replace(
                days_off=sorted(self._by_day(dict.fromkeys(it.days_off, True))),
                fixed_cost=self._share(it.fixed_cost),
            )
            for it in stated.fleet
        ]
        calendar = stated.calendar
        if calendar:
            kept = [
                it
                for it in calendar.holidays
                if not self._puts_back and calendar.day(it[0]) in self._holidays
            ]
            calendar = calendar.replace(holidays=kept)
        customers = [self._customer(it) for it in stated.customers]
        return stated.replace(days=self.days, customers=customers, fleet=fleet, calendar=calendar)

    def stretched(self, routes: Sequence[Route]) -> list[Route]:
        """A customer whose days fit no pattern keeps its vehicle, on a day 0 that fits none either."""
        stated = self._stated
        orders = {(each, it.day): order for it in routes for order, each in enumerate(it.ids)}
        stops = []
        for each, (vehicle, days) in assignments(routes).items():
            customer = stated.customers[node - 1] if (node := stated.node_of.get(each)) else None
            if customer is None or not (longer := self._patterns(customer).get(days)):
                stops.append((0, vehicle, 0, each))
                continue
            period = self._period(customer)
            for day in longer:
                order = orders.get((each, day), orders.get((each, (day - 1) % period + 1), 0))
                stops.append((day, vehicle, order, each))
        return routes_of(stops)

    def handed_out(self, routes: Iterable[Route]) -> list[Route]:
        return [
            Route(day, route.vehicle, route.ids)
            for route in routes
            for day in range(route.day, self._stated.days + 1, self.days)
            if day not in self._holidays
        ]

    def _customer(self, customer: Customer) -> Customer:
        longer = self._patterns(customer)
        usual = [
            UsualPattern(
                days=repeated(it.days, self._period(customer), self.days),
                instead=[self._longer(customer, it.days, days) for days in it.instead],
            )
            for it in customer.usual_patterns
        ]
        return customer.replace(
            patterns=[longer[days] for days in customer.patterns],
            usual_patterns=usual,
            day_windows=self._by_day(dict(customer.day_windows)),
            skip_cost=customer.skip_cost and self._share(customer.skip_cost),
        )

    def _patterns(self, customer: Customer) -> dict[Days, Days]:
        """What each pattern becomes, the usual ones included."""
        period = self._period(customer)
        longer = {
            days: repeated(days, period, self.days) for days in (*customer.patterns, *customer.usual_days)
        }
        return longer | {
            days: self._longer(customer, it.days, days)
            for it in customer.usual_patterns
            for days in it.instead
            if days not in customer.usual_days
        }

    def _longer(self, customer: Customer, usual: Days, days: Days) -> Days:
        """Past the horizon it is the usual pattern that goes on."""
        later = [it for it in repeated(usual, self._period(customer), self.days) if it > self._stated.days]
        dropped = [it for it in usual if it not in days and self._puts_back][: len(usual) - len(days)]
        return tuple(sorted((*days, *dropped, *later)))

    def _period(self, customer: Customer) -> int:
        return week_length(self._stated) * cycle_of(self._stated, customer)

    def _by_day(self, table: Mapping[int, Value]) -> dict[int, Value]:
        if not table:
            return {}
        return _weekly(self._stated, table, self.days) | {
            day: it for day, it in table.items() if day <= self.days
        }

    def _share(self, cost: float) -> float:
        """What is paid once must weigh the same against what is paid by the day."""
        return min(cost * self.days / self._stated.days, MAX_NUMBER)


def _weekly(instance: Instance, table: Mapping[int, Value], horizon: int) -> dict[int, Value]:
    """The entries that every week of the instance has, repeated up to the day `horizon`."""
    week = week_length(instance)
    return {
        day: table[first]
        for first in range(1, week + 1)
        if first in table
        and all(table.get(it) == table[first] for it in range(first, instance.days + 1, week))
        for day in range(first, horizon + 1, week)
    }
