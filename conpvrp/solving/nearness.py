"""When a limit on balance or spread cannot be met: how near the best attempt came."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from conpvrp.problem.balance import Balance
from conpvrp.problem.checker import Verdict
from conpvrp.problem.evenness import Evenness, rounded_up, share_text, spreads
from conpvrp.problem.instance import Instance
from conpvrp.problem.limits import TOLERANCE
from conpvrp.problem.wording import wording

NEAR_MISS = "The best attempt"
_KINDS = {"balance", "balance-days", "spread"}


def nearest(instance: Instance, verdicts: Sequence[Verdict]) -> Verdict:
    """Of those that break only balance or spread, the one that does so least. Else the first."""

    def excess(verdict: Verdict) -> float:
        asked, reached = instance.balance or Balance(), Evenness.of(instance, verdict.routes)
        pairs = (
            (reached.balance, asked.vehicles),
            (reached.balance_days, asked.days),
            (reached.max_spread, instance.max_spread),
        )
        return max((it / max(limit, TOLERANCE) for it, limit in pairs if limit is not None), default=0.0)

    close = [verdict for verdict in verdicts if {it.kind for it in verdict.violations} <= _KINDS]
    return min(close, key=excess, default=verdicts[0])


def near_miss_notes(instance: Instance, verdict: Verdict) -> list[str]:
    """Each names a limit under which the attempt would pass. Empty if it keeps balance and spread."""
    kinds = {violation.kind for violation in verdict.violations}
    notes = [*_balance_notes(instance, verdict, kinds)]
    if "spread" in kinds:
        notes += _spread_notes(instance, verdict)
    if notes and kinds - _KINDS:
        notes.append(f"{NEAR_MISS} breaks other rules too, so that may not be enough.")
    return notes


def near_misses_among(notes: Iterable[str]) -> list[str]:
    return [note for note in notes if note.startswith(NEAR_MISS)]


def _balance_notes(instance: Instance, verdict: Verdict, kinds: set[str]) -> Iterator[str]:
    asked, reached = instance.balance or Balance(), Evenness.of(instance, verdict.routes)
    for kind, subject, limit, least in (
        ("balance", "vehicles", asked.vehicles, reached.balance),
        ("balance-days", "days", asked.days, reached.balance_days),
    ):
        if kind in kinds and limit is not None:
            share = share_text(least)
            yield f"{NEAR_MISS} has {subject} within {share} ({100 * limit:g}% asked); try --{kind} {share}."


def _spread_notes(instance: Instance, verdict: Verdict) -> Iterator[str]:
    say, swings = wording(instance), spreads(verdict.routes)
    step = 1 if instance.calendar else 0.01
    least = Evenness.of(instance, verdict.routes).max_spread
    if instance.max_spread is not None and least > instance.max_spread + TOLERANCE:
        enough = rounded_up(least, step)
        yield (
            f"{NEAR_MISS} has a spread of {say.span(enough)} ({say.span(instance.max_spread)} asked);"
            f" try --max-spread {enough:.12g}{'min' if instance.calendar else ''}."
        )
    excess = {
        it.id: swings.get(it.id, 0) - it.max_spread for it in instance.customers if it.max_spread is not None
    }
    if over := [each for each in excess if excess[each] > TOLERANCE]:
        worst = max(over, key=excess.__getitem__)
        others = f", and {len(over) - 1:,} more past their own" * (len(over) > 1)
        yield (
            f"{NEAR_MISS} gives {say.customer(worst)} a spread of {say.span(rounded_up(swings[worst], step))}"
            f" (its own limit is {say.span(swings[worst] - excess[worst])}){others}."
        )
