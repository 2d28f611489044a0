"""The shape of a problem: its graph, its division among agents, and their hierarchy."""
