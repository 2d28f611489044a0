"""Search on bitsets, compiled by numba.

The modules here are plain Python that lays a subproblem out in flat arrays and drives a kernel over them.
The kernels themselves are in `compiled`, which is imported only when a search is about to run.
"""
