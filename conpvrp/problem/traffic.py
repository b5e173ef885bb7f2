"""When a vehicle that leaves at a given time arrives, for constant, `step` and `fifo` speeds."""

from __future__ import annotations

from bisect import bisect_right
from itertools import accumulate, pairwise

from conpvrp.problem.fleet import Break
from conpvrp.problem.instance import Instance
from conpvrp.problem.limits import TOLERANCE


class Traffic:
    def __init__(self, instance: Instance) -> None:
        self.starts = [interval.start for interval in instance.speeds] or [0.0]
        self.speeds = [interval.speed for interval in instance.speeds] or [1.0]
        self.is_step = instance.traffic == "step" and bool(instance.speeds)
        stretches = zip(pairwise(self.starts), self.speeds, strict=False)
        self.marks = [0.0, *accumulate((last - first) * speed for (first, last), speed in stretches)]

    def arrival(self, departure: float, distance: float) -> float:
        if len(self.speeds) == 1:
            return departure + distance / self.speeds[0]
        interval = self._interval(departure)
        if not self.is_step:
            for change in self.starts[interval + 1 :]:
                reach = (change - departure) * self.speeds[interval]
                if reach >= distance:
                    break
                departure, distance, interval = change, distance - reach, interval + 1
        return departure + distance / self.speeds[interval]

    def departures(self, earliest: float, latest: float) -> list[float]:
        """The times worth leaving at: at once, or under `step` just as a later interval begins."""
        later = self.starts[self._interval(earliest) + 1 :] if self.is_step else []
        return [earliest, *(start for start in later if start <= latest + TOLERANCE)]

    def odometer(self, time: float) -> float:
        """How far a vehicle that never stops has come by then. `marks` holds that for each of `starts`."""
        interval = max(0, bisect_right(self.starts, time) - 1)
        return self.marks[interval] + (time - self.starts[interval]) * self.speeds[interval]

    def time_at(self, reading: float) -> float:
        interval = max(0, bisect_right(self.marks, reading) - 1)
        return self.starts[interval] + (reading - self.marks[interval]) / self.speeds[interval]

    def break_starts(self, rest: Break) -> list[float]:
        """Apart from the two ends of a leg, the times at which a break can lose the least distance."""
        changes = (time - before for time in self.starts[1:] for before in (0, rest.duration))
        return sorted(
            {rest.earliest, rest.latest, *(it for it in changes if rest.earliest < it < rest.latest)}
        )

    def with_break(self, departure: float, distance: float, rest: Break) -> tuple[float, float]:
        """The start of the break and the arrival. If nothing is lost by it, the driver gets there first."""
        first, there = max(departure, rest.earliest), self.arrival(departure, distance)
        last = max(first, min(there, rest.latest))

        def arrival(start: float) -> float:
            left = distance - (self.odometer(start) - self.odometer(departure))
            return self.arrival(start + rest.duration, left) if start < there else start + rest.duration

        best = last
        for start in [first, *(it for it in self.break_starts(rest) if first < it < last)]:
            best = start if arrival(start) < arrival(best) - TOLERANCE / 100 else best
        return best, arrival(best)

    def _interval(self, time: float) -> int:
        return bisect_right(self.starts, time + TOLERANCE) - 1
