"""Sizes past which input is refused, and the tolerance shared by every comparison of times."""

MAX_CUSTOMERS = 20_000
MAX_DAYS = 400
MAX_VEHICLES = 2_000
MAX_VEHICLE_DAYS = 100_000
MAX_PATTERNS = 1_000  # of one customer
MAX_WINDOWS = 24  # of one customer on one day
MAX_CYCLE_WEEKS = 52
MAX_SPEEDS = 1_440
MAX_NUMBER = 1e9
MIN_SPEED = 1e-6
MAX_FILE_BYTES = 500_000_000
MAX_MODEL_NONZEROS = 10_000_000

NO_ROAD = 100_000.0
"""The minutes of a leg without a road, in an instance with a calendar. No working day is that long."""

TOLERANCE = 1e-7
"""Times and loads this close count as equal, so that 0.1 + 0.2 meets a deadline of 0.3."""
DEFAULT_GAP = 1e-4  # that counts as optimal
