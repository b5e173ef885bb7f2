"""A study's rows, tables, statistics and charts."""
