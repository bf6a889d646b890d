"""Thin nodes. Each turns messages into calls of an agent, a guard or a simulator."""
