"""Driving minutes from the table service of an OSRM server."""

from __future__ import annotations

import hashlib
import io
import time
import zipfile
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from platformdirs import user_cache_path

from conpvrp.formats.files import write_atomically
from conpvrp.formats.osrm_server import Server, TooBigError, place_text
from conpvrp.problem.errors import InputError, warn_of_each
from conpvrp.problem.limits import NO_ROAD

_BLOCK = 100  # OSRM's default limit; it is halved until the server takes it
_FAR_FROM_ROAD = 1000.0  # metres
_CACHE_SECONDS = 90 * 24 * 3600  # roads change


def road_minutes(server: Server, points: np.ndarray, names: Sequence[str]) -> np.ndarray:
    """`points` are latitudes and longitudes, the depot first. A leg without a road takes NO_ROAD minutes."""
    table = _Table(server, points)
    table.complete()
    minutes, metres = table.minutes[np.ix_(table.rows, table.rows)], table.metres[table.rows]
    np.fill_diagonal(minutes, 0)
    lost = np.flatnonzero(np.isinf(minutes[0]) | np.isinf(minutes[:, 0])).tolist()
    if len(lost) == len(points) - 1 > 1:
        raise InputError("--osrm: no road leads from the depot to any customer and back; check the depot")
    if len(lost):
        raise InputError(*(f"{names[node]}: no road leads there from the depot and back" for node in lost))
    far = np.flatnonzero(metres > _FAR_FROM_ROAD).tolist()
    warn_of_each(f"{names[node]} is {metres[node] / 1000:,.1f} km from any road" for node in far)
    return np.minimum(minutes, NO_ROAD).astype(float).round(2)


class _Table:
    """NaN is not yet asked for and infinity is out of reach. What was asked for stays in the user's cache."""

    def __init__(self, server: Server, points: np.ndarray) -> None:
        self._server, url, self._made = server, server.url, time.time()
        self._path = user_cache_path("conpvrp") / f"osrm-{hashlib.sha256(url.encode()).hexdigest()[:16]}.npz"
        wanted = [place_text(lat, lon) for lat, lon in points]
        known, minutes, metres = self._cached(set(wanted))
        self._places = list(dict.fromkeys([*known, *wanted]))  # new places come last, and so share blocks
        index = {place: row for row, place in enumerate(self._places)}
        self.rows = np.array([index[place] for place in wanted])
        self.minutes, self.metres = (
            np.full((len(index), len(index)), np.nan, np.float32),
            np.zeros(len(index)),
        )
        self.minutes[: len(known), : len(known)], self.metres[: len(known)] = minutes, metres

    def complete(self) -> None:
        size, needed = _BLOCK, np.unique(self.rows)
        if not np.isnan(self.minutes[np.ix_(needed, needed)]).any():
            return
        try:
            while True:
                try:
                    blocks = np.split(needed, range(size, len(needed), size))
                    for sources in blocks:
                        for destinations in blocks:
                            self._fill(sources, destinations)
                    return
                except TooBigError:
                    if (size := size // 2) < 1:
                        raise InputError("--osrm: the server refuses even the smallest table") from None
        finally:
            self._save()

    def _fill(self, sources: np.ndarray, destinations: np.ndarray) -> None:
        if not np.isnan(self.minutes[np.ix_(sources, destinations)]).any():
            return
        places = [self._places[row] for row in [*sources, *destinations]]
        first, second = (
            ";".join(map(str, part))
            for part in np.split(np.arange(len(sources) + len(destinations)), [len(sources)])
        )
        answer = self._server.ask("table", places, f"sources={first}&destinations={second}")
        try:
            seconds = np.array(answer["durations"], float).reshape(len(sources), len(destinations))
            self.metres[sources] = [place.get("distance", 0) for place in answer.get("sources", [{}])]
        except (KeyError, ValueError, TypeError, AttributeError):
            raise InputError("--osrm: the answer holds no table of the right size") from None
        self.minutes[np.ix_(sources, destinations)] = np.where(
            np.isnan(seconds), np.inf, seconds.clip(0) / 60
        )

    def _cached(self, wanted: set[str]) -> tuple[list[str], np.ndarray, np.ndarray]:
        """Other lists' places stay too, unless they are many."""
        with (
            suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile),
            np.load(self._path) as stored,
        ):
            if time.time() - stored["made"] < _CACHE_SECONDS:
                self._made, places = float(stored["made"]), stored["places"]
                kept = np.isin(places, list(wanted)) | (len(places) < 3000)
                return places[kept].tolist(), stored["minutes"][np.ix_(kept, kept)], stored["metres"][kept]
        return [], np.zeros((0, 0)), np.zeros(0)

    def _save(self) -> None:
        if np.isnan(self.minutes).all():
            return
        data = io.BytesIO()
        np.savez(data, made=self._made, places=self._places, minutes=self.minutes, metres=self.metres)
        with suppress(InputError):  # without a cache it is only slower
            write_atomically(self._path, data.getvalue())
