"""Holds an algorithm to brute force, on many small problems under many message schedules."""
