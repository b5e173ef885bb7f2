"""The problem itself: instances, plans, route timing and the checker."""
