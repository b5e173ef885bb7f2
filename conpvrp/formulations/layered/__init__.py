"""Models with one layer of legs for each set of shifts that are alike: `flow` and `edges`."""
