"""Maintaining arc consistency."""
