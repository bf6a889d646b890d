"""Builds the running objects from a resolved scenario."""
