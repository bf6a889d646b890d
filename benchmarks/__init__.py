"""Figures for the docs, each beside its baseline from the same run."""
