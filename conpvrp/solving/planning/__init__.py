"""A planner's requests as solves of related instances: the fewest vehicles, a partial plan, few changes."""
