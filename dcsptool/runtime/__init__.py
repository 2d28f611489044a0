"""Runtimes move messages between agents and do all the measuring. They know no algorithm."""
