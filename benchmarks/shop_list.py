"""Writes a list of invented shops in the Aburrá valley. `instances/shops.csv` is `shop_list.py 240`."""

from __future__ import annotations

import csv
import random
import sys
from collections.abc import Iterator

TOWNS = {  # latitude, longitude, spread in degrees, share of the shops
    "Medellín": (6.250, -75.580, 0.020, 8),
    "Bello": (6.335, -75.558, 0.011, 3),
    "Itagüí": (6.172, -75.611, 0.008, 2),
    "Envigado": (6.170, -75.585, 0.007, 2),
    "Copacabana": (6.348, -75.508, 0.005, 1),
    "Caldas": (6.091, -75.636, 0.005, 1),
    "Rionegro": (6.152, -75.375, 0.009, 2),
    "Guarne": (6.280, -75.443, 0.004, 1),
}
KINDS = ["Tienda", "Minimercado", "Panadería", "Granero", "Cafetería", "Droguería", "Autoservicio"]
NAMES = [
    "La Ceiba",
    "El Mirador",
    "Los Guayacanes",
    "La Quebrada",
    "El Parque",
    "Las Brisas",
    "La Loma",
    "El Puente",
]
FREQUENCIES = {
    "weekly": 40,
    "twice a week": 14,
    "twice a month": 24,
    "monthly": 19,
    "3 times a week": 2,
    "Tue+Fri": 1,
}
HOURS = {("", ""): 15, ("8:00", "12:00"): 2, ("10:00", "15:00"): 2, ("13:00", "18:00"): 1}


def shop_rows(count: int, seed: int = 1) -> Iterator[list[object]]:
    rng = random.Random(seed)
    yield [
        "Id",
        "Name",
        "Latitude",
        "Longitude",
        "Frequency",
        "Service minutes",
        "Opens",
        "Closes",
        "Allowed days",
    ]
    yield ["depot", "Bodega", 6.2105, -75.5875, "", 15, "", "", ""]
    for number in range(1, count + 1):
        town = rng.choices(list(TOWNS), [each[3] for each in TOWNS.values()])[0]
        lat, lon, spread, _ = TOWNS[town]
        frequency, hours = (
            rng.choices(list(table), list(table.values()))[0] for table in (FREQUENCIES, HOURS)
        )
        days = rng.choice(["Mon-Wed", "Thu, Fri"]) if frequency == "weekly" and rng.random() < 0.15 else ""
        place = [f"{rng.gauss(lat, spread):.5f}", f"{rng.gauss(lon, spread):.5f}"]
        name = f"{rng.choice(KINDS)} {rng.choice(NAMES)}, {town}"
        yield [f"{number:03}", name, *place, frequency, rng.choice([10, 15, 20, 25, 30]), *hours, days]


if __name__ == "__main__":
    csv.writer(sys.stdout, lineterminator="\n").writerows(shop_rows(int(sys.argv[1])))
