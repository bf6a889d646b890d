"""Readings in and commands out."""
