"""The one entry point: picks and combines methods, checks the plan and builds the result."""
