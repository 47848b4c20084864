"""Small instances of each family, and the benchmark suites."""
