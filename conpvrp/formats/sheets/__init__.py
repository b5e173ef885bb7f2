"""Planners' spreadsheets: customer lists, travel times and edited route sheets."""
