"""Schedules that keep `max_spread`, which ties the times of a customer's routes together."""
