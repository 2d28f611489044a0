"""Benchmark suites: reading them, running them, and storing their results."""
