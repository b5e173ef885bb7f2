"""Titles for the places' details that cannot be taken for an output's own."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from conpvrp.problem.places import Place

_PREFIX = "List: "


def detail_titles(places: Iterable[Place], is_taken: Callable[[str], bool]) -> dict[str, str]:
    """The title to show for each title in the list, in the order of first use."""
    shown = {title: title for place in places for title, _ in place.details}
    for title in shown:
        if is_taken(title) or not title.strip():
            free = _PREFIX + title
            while free in shown.values():
                free = _PREFIX + free
            shown[title] = free
    return shown
