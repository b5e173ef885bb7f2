"""How often a customer is visited. A month counts as four weeks."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction

from conpvrp.formats.sheets.meanings.weekdays import named_day, readings, weekday_choices
from conpvrp.formats.sheets.questions import Question
from conpvrp.formats.sheets.words import concepts, pattern, plain, spellings
from conpvrp.formats.typed_cells import cell_text
from conpvrp.problem.frequencies import Frequency, Weekdays
from conpvrp.problem.limits import MAX_CYCLE_WEEKS

TWO_MEANINGS = {
    "biweekly": ("twice a week", "every two weeks"),
    "bimonthly": ("twice a month", "every two months"),
}
UNITS = {  # what a bare number is
    "per-week": "{} per week",
    "per-month": "{} per month",
    "days": "every {} days",
    "weeks": "every {} weeks",
    "months": "every {} months",
}
_PERIODS = {
    "day": "day|days|daily|tag|weekday",
    "week": "week|weeks|weekly|w",
    "month": "month|months|monthly|m",
}
_NUMBER = r"\d+(?:[.,]\d+)?"
_PERIOD = "(?P<period>day|week|month)"
_ROUND_DAYS: dict[float, int] = {15: 2, 30: 4, 31: 4, 45: 6, 60: 8, 90: 12}  # as weeks
_FORMS = [
    rf"(?:(?P<visits>{_NUMBER}) (?:times |day )?)?(?:per|every) (?:(?P<length>{_NUMBER}) )?{_PERIOD}",
    rf"(?P<visits>{_NUMBER}) times (?:(?P<length>{_NUMBER}) )?{_PERIOD}",
    rf"(?:1 )?{_PERIOD}",
    rf"{_PERIOD} (?:(?P<visits>{_NUMBER}) times)",
    r"(?P<length>1[4-9]|[2-9]\d) (?P<period>day)",
]


def unit_in(title: str) -> str | None:
    """`Visits per month` is a count and `Frequency (weeks)` a cycle. `Frequency (week)` could be either."""
    said = set(concepts(title))
    period = next((it for it in ("month", "week", "day") if said & set(_PERIODS[it].split("|")[:3])), None)
    if period is None:
        return None
    is_rate = bool(said & {"per", "times", "x", f"{period}ly"}) and "every" not in said
    if "cycle" in said or "every" in said or (not is_rate and "frequency" in said and f"{period}s" in said):
        return f"{period}s"
    return f"per-{period}" if (is_rate or "frequency" not in said) and period != "day" else None


@dataclass(frozen=True)
class FrequencyReader:
    unit: str | None = None
    meanings: Mapping[str, str] = field(default_factory=dict)  # of the words in TWO_MEANINGS
    languages: Sequence[str] = ("en",)
    working_days: Weekdays = tuple(range(7))

    def read(self, cell: object) -> Frequency:
        typed, text = cell_text(cell), plain(cell)
        if re.fullmatch(_NUMBER, text):
            return self._bare(typed)
        if text in ("m", "w", "mth"):
            long, day = ("weekly", "Wed") if text == "w" else ("monthly", "Mon" if text == "m" else "Mon+Thu")
            raise Question(typed, "code", {it: f"{typed}={it}" for it in (long, day)})
        found = (len(text) > 1 and (self._on_days(text) or self._rate(typed))) or self._rate_on_days(text)
        if not found:
            known = "weekly, 3 times a week, every 2 weeks, 8 a month or days such as Mon+Thu"
            raise ValueError(
                f"should be like {known}, not '{typed}'; give your own code a meaning with"
                f' --code "{typed}=weekly"'
            )
        return found

    def _bare(self, typed: str) -> Frequency:
        if self.unit is None:
            asked = {"per-week": "{} a week", "per-month": "{} a month", "weeks": "every {} weeks"}
            asked["days"] = "every {} days"
            raise Question(
                typed, "unit", {it.format(typed): f"frequency={unit}" for unit, it in asked.items()}
            )
        return self.read(UNITS[self.unit].format(typed))

    def _on_days(self, text: str) -> Frequency | None:
        if len(text) <= 3 and not readings(text, (*self.languages, "en")):
            return None  # QUI is Thursday in Portuguese, but in a Spanish list it is a code
        if text in spellings("every_day"):
            return Frequency(None)
        try:
            choices = weekday_choices(text, self.languages, field="frequency")
        except Question:
            raise
        except ValueError:
            return None
        if re.match(rf"{pattern('every_day')}\W*{pattern('except')}", text):
            choices = tuple(tuple(day for day in days if day in self.working_days) for days in choices)
        return Frequency(None, 1, choices) if all(choices) else None

    def _rate(self, typed: str) -> Frequency | None:
        words = " ".join(concepts(typed))
        if words in TWO_MEANINGS:
            if words not in self.meanings:
                raise Question(typed, words, {it: it.replace(" ", "-") for it in TWO_MEANINGS[words]})
            return self._rate(self.meanings[words])
        words = re.sub(r"^[eq] (?=\d)", "every ", words).replace("other", "2")  # E4W
        words = re.sub(r"\b(x|visit|time)( times| visit)?\b", "times", words)
        for period, names in _PERIODS.items():
            words = re.sub(rf"\b({names})\b", period, words)
        words = re.sub(rf"times ({_NUMBER})$", r"\1 times", words)  # weekly x2
        for form in _FORMS:
            if found := re.fullmatch(form, words):
                return _frequency(typed, **found.groupdict())
        if found := re.fullmatch(rf"({_NUMBER}) {_PERIOD}", words):
            if self.unit == f"{found[2]}s":
                return _frequency(typed, found[2], length=found[1])
            rate = f"{found[1]} a {'week' if found[2] == 'day' else found[2]}"
            raise Question(typed, "code", {it: f"{typed}={it}" for it in (rate, f"every {found[0]}s")})
        return None

    def _rate_on_days(self, text: str) -> Frequency | None:
        """`fortnightly on Tue`, `every other Friday` or `2x/week (Mon, Thu)`."""
        names = [it for it in re.finditer("[a-z]+", text) if named_day(it[0]) is not None]
        if not names:
            return None
        first, last = names[0].start(), names[-1].end()
        rest = re.sub(r"^-feiras?", "", text[last:]) + " " + text[:first]
        rest += " week" * (concepts(rest) == ("every", "other"))
        rate = self._rate(re.sub(rf"{pattern('filler', 'pt', 'de')}\W*$", "", rest))
        with suppress(ValueError):
            return rate and _on_weekdays(rate, weekday_choices(text[first:last], self.languages))
        return None


def _on_weekdays(rate: Frequency, choices: tuple[Weekdays, ...]) -> Frequency:
    if rate.visits not in (None, 1) and (rate.weeks > 1 or {len(it) for it in choices} != {rate.visits}):
        raise ValueError("the days named are not as many as the visits")
    return replace(rate, visits=None, weekdays=choices)


def _frequency(typed: str, period: str, visits: str | None = None, length: str | None = None) -> Frequency:
    count, span = (Fraction((each or "1").replace(",", ".")) for each in (visits, length))
    if period == "day" and (count, span) == (1, 1):
        return Frequency(None)
    weeks = {"day": _ROUND_DAYS.get(float(span), span / 7), "week": span, "month": 4 * span}[period]
    if not count or not weeks:
        raise ValueError(f"'{typed}' means no visit at all; take the row out of the list")
    rate = (count / weeks).limit_denominator(MAX_CYCLE_WEEKS)
    if weeks > MAX_CYCLE_WEEKS or (period == "day" and weeks % 1) or rate != count / weeks or rate > 7:
        raise ValueError(
            f"'{typed}' is not a number of visits in whole weeks, so its weekday would drift; say what it"
            f' should be, as in --code "{typed}=every 2 weeks"'
        )
    return Frequency(rate.numerator, rate.denominator)
