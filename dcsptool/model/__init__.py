"""What a problem is, and what it means for an assignment to solve it."""
