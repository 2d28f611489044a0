"""Agents on the ranks of an MPI job.

Every rank hosts its share of the agents. Rank 0 also leads: it hands out the parts, watches the limits, and
collects the meters. The other ranks serve one run after another until rank 0 exits.
"""
