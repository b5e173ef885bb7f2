"""One colour per vehicle, the same in every output."""

from __future__ import annotations

import colorsys

COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#8c564b"]
"""The first seven are those of Okabe and Ito, which colour-blind readers can tell apart."""


def vehicle_colour(vehicle: int) -> str:
    if 1 <= vehicle <= 6:
        return COLOURS[vehicle - 1]
    parts = colorsys.hls_to_rgb(0.75 + (vehicle - 7) * 0.381966 % 1, (0.45, 0.3, 0.55)[vehicle % 3], 0.65)
    return "#" + "".join(f"{round(255 * part):02x}" for part in parts)
