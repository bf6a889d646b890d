"""Thin nodes. Each turns messages into calls of the core."""
