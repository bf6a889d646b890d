"""Thin nodes, the process plan and its two launchers."""
