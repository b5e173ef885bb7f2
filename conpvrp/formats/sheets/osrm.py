"""Driving minutes from the table service of an OSRM server."""

from __future__ import annotations

import hashlib
import http.client
import io
import json
import logging
import time
import urllib.error
import urllib.request
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

import numpy as np
from platformdirs import user_cache_path

from conpvrp.formats.files import write_atomically
from conpvrp.problem.errors import InputError
from conpvrp.problem.limits import NO_ROAD

_BLOCK = 100  # OSRM's default limit; it is halved until the server takes it
_FAR_FROM_ROAD = 1000.0  # metres
_CACHE_SECONDS = 90 * 24 * 3600  # roads change
_LONGEST_ANSWER = 20_000_000


class _TooBigError(Exception):
    pass


def road_minutes(url: str, points: np.ndarray, names: Sequence[str], timeout: float) -> np.ndarray:
    """`points` are latitudes and longitudes, the depot first. A leg without a road takes NO_ROAD minutes."""
    table = _Table(_base_url(url), timeout, points)
    table.complete()
    minutes, metres = table.minutes[np.ix_(table.rows, table.rows)], table.metres[table.rows]
    np.fill_diagonal(minutes, 0)
    lost = np.flatnonzero(np.isinf(minutes[0]) | np.isinf(minutes[:, 0])).tolist()
    if len(lost) == len(points) - 1 > 1:
        raise InputError("--osrm: no road leads from the depot to any customer and back; check the depot")
    if len(lost):
        raise InputError(*(f"{names[node]}: no road leads there from the depot and back" for node in lost))
    for node in np.flatnonzero(metres > _FAR_FROM_ROAD)[:20].tolist():
        logging.getLogger("conpvrp").warning(
            f"Warning: {names[node]} is {metres[node] / 1000:,.1f} km from any road."
        )
    return np.minimum(minutes, NO_ROAD).astype(float).round(2)


class _Table:
    """NaN is not yet asked for and infinity is out of reach. What was asked for stays in the user's cache."""

    def __init__(self, url: str, timeout: float, points: np.ndarray) -> None:
        self._url, self._timeout, self._made = url, timeout, time.time()
        self._path = user_cache_path("conpvrp") / f"osrm-{hashlib.sha256(url.encode()).hexdigest()[:16]}.npz"
        wanted = [f"{lon:.6f},{lat:.6f}" for lat, lon in points]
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
                except _TooBigError:
                    if (size := size // 2) < 1:
                        raise InputError("--osrm: the server refuses even the smallest table") from None
        finally:
            self._save()

    def _fill(self, sources: np.ndarray, destinations: np.ndarray) -> None:
        if not np.isnan(self.minutes[np.ix_(sources, destinations)]).any():
            return
        places = ";".join(self._places[row] for row in [*sources, *destinations])
        first, second = (
            ";".join(map(str, part))
            for part in np.split(np.arange(len(sources) + len(destinations)), [len(sources)])
        )
        answer = self._ask(
            f"/table/v1/driving/{places}?sources={first}&destinations={second}&generate_hints=false"
        )
        try:
            seconds = np.array(answer["durations"], float).reshape(len(sources), len(destinations))
            self.metres[sources] = [place.get("distance", 0) for place in answer.get("sources", [{}])]
        except (KeyError, ValueError, TypeError, AttributeError):
            raise InputError("--osrm: the answer holds no table of the right size") from None
        self.minutes[np.ix_(sources, destinations)] = np.where(
            np.isnan(seconds), np.inf, seconds.clip(0) / 60
        )

    def _ask(self, path: str) -> dict[str, Any]:
        for pause in (0.5, 2.0, None):
            status, body = self._get(path)
            if status not in (429, 502, 503, 504) or pause is None:
                break
            time.sleep(pause)
        answer: Any = None
        with suppress(ValueError, RecursionError):
            answer = json.loads(body)
        code = answer.get("code") if isinstance(answer, dict) else None
        if code == "TooBig" or status == 414:
            raise _TooBigError
        if code != "Ok":
            cause = (
                f"{code}: {answer.get('message', '')}"[:200]
                if code
                else f"status {status}, and not as OSRM does"
            )
            raise InputError(f"--osrm: {self._url} answered with {cause}")
        return answer

    def _get(self, path: str) -> tuple[int, bytes]:
        request = urllib.request.Request(self._url + path, headers={"User-Agent": "conpvrp"})
        deadline, body = time.monotonic() + self._timeout, b""
        try:
            try:
                response = urllib.request.urlopen(request, timeout=self._timeout)
            except urllib.error.HTTPError as refusal:
                response = refusal
            with response:
                while len(body) < _LONGEST_ANSWER and (part := response.read1(1 << 20)):
                    body += part
                    if time.monotonic() > deadline:
                        raise TimeoutError
                return response.status, body
        except (OSError, http.client.HTTPException, ValueError) as error:
            reason = getattr(error, "reason", error)
            cause = f"no answer within {self._timeout:g} s" if isinstance(reason, TimeoutError) else reason
            raise InputError(f"--osrm: cannot use {self._url}: {cause}") from None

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


def _base_url(url: str) -> str:
    with suppress(ValueError):
        parts = urlsplit(url)
        if parts.scheme in ("http", "https") and parts.hostname and not (parts.query or parts.username):
            return url.rstrip("/")
    raise InputError("--osrm: should be the server's address, such as http://localhost:5000")
