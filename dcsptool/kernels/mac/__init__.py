"""Maintaining arc consistency: its arrays, and its two drivers. The kernels are in `compiled.mac`."""
