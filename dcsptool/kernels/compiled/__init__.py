"""The numba kernels. They allocate nothing, keep all their state in arrays, and can stop after any step."""
