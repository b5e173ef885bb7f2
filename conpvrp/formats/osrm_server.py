"""Asks an OSRM server, and waits when it says that it is busy."""

from __future__ import annotations

import http.client
import json
import logging
import time
import urllib.error
import urllib.request
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from email.utils import mktime_tz, parsedate_tz
from typing import Any, ClassVar
from urllib.parse import urlsplit

from conpvrp.problem.errors import InputError

_LONGEST_ANSWER = 20_000_000
_BUSY = (429, 502, 503, 504)
_PAUSES = (0.5, 1.0, 2.0, 4.0)  # seconds, where the server names none
_LONGEST_PAUSE = 120.0


class TooBigError(Exception):
    """The request holds more places than the server takes."""


@dataclass(frozen=True)
class Server:
    TIMEOUT: ClassVar[float] = 30.0

    address: str
    timeout: float = TIMEOUT

    @property
    def url(self) -> str:
        with suppress(ValueError):
            parts = urlsplit(self.address)
            if parts.scheme in ("http", "https") and parts.hostname and not (parts.query or parts.username):
                return self.address.rstrip("/")
        raise InputError("--osrm: should be the server's address, such as http://localhost:5000")

    def ask(self, service: str, places: Iterable[str], query: str) -> dict[str, Any]:
        """`places` come from `place_text`."""
        status, body = self._get_patiently(
            f"/{service}/v1/driving/{';'.join(places)}?{query}&generate_hints=false"
        )
        answer: Any = None
        with suppress(ValueError, RecursionError):
            answer = json.loads(body)
        code = answer.get("code") if isinstance(answer, dict) else None
        if code == "TooBig" or status == 414:
            raise TooBigError
        if code != "Ok":
            cause = (
                f"{code}: {answer.get('message', '')}"[:200]
                if code
                else f"status {status}, and not as OSRM does"
            )
            raise InputError(f"--osrm: {self.url} answered with {cause}")
        return answer

    def _get_patiently(self, path: str) -> tuple[int, bytes]:
        for usual_pause in (*_PAUSES, None):
            status, retry_after, body = self._get(path)
            if status not in _BUSY:
                return status, body
            asked = _seconds_until(retry_after)
            if usual_pause is None or asked > _LONGEST_PAUSE:
                break
            if asked > _PAUSES[-1]:
                logging.getLogger("conpvrp").warning(
                    f"{self.url} is busy; waiting {asked:.0f} s, as it asks."
                )
            time.sleep(asked or usual_pause)
        when = f"in {asked:,.0f} s" if asked else "later"
        raise InputError(f"--osrm: {self.url} is busy (status {status}); try again {when}")

    def _get(self, path: str) -> tuple[int, str, bytes]:
        request = urllib.request.Request(self.url + path, headers={"User-Agent": "conpvrp"})
        deadline, body = time.monotonic() + self.timeout, b""
        try:
            try:
                response = urllib.request.urlopen(request, timeout=self.timeout)
            except urllib.error.HTTPError as refusal:
                response = refusal
            with response:
                while len(body) < _LONGEST_ANSWER and (part := response.read1(1 << 20)):
                    body += part
                    if time.monotonic() > deadline:
                        raise TimeoutError
                return response.status, response.headers.get("Retry-After", ""), body
        except (OSError, http.client.HTTPException, ValueError) as error:
            reason = getattr(error, "reason", error)
            cause = f"no answer within {self.timeout:g} s" if isinstance(reason, TimeoutError) else reason
            raise InputError(f"--osrm: cannot use {self.url}: {cause}") from None


def place_text(lat: float, lon: float) -> str:
    return f"{lon:.6f},{lat:.6f}"


def _seconds_until(retry_after: str) -> float:
    """The header holds seconds or a date (RFC 9110). 0 if it holds neither."""
    with suppress(ValueError, OverflowError):
        if date := parsedate_tz(retry_after):
            return max(0.0, mktime_tz(date) - time.time())
        return max(0.0, float(retry_after))
    return 0.0
