"""One package for each solver. The `BACKEND` of its `adapter` module is the class."""
