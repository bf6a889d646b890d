"""Joints and arms, driven by effort, by velocity or by position."""
