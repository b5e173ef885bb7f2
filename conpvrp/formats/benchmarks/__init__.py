"""The files of published benchmarks, and the authors' own."""
