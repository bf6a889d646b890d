"""Verdicts, result files and figures."""
