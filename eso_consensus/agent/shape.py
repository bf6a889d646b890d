"""A formation that turns. The channels are x, y and a heading θ, and R(θ) is its rotation."""

import numpy as np


def swing(offsets: np.ndarray, headings: np.ndarray) -> np.ndarray:
    """R(θ)·offset − offset: how far the heading moves a place. Its own channel holds 0.

    The last axis of `offsets` holds the three channels, and `headings` lacks that axis.
    """
    moves = (offsets[..., 0] + 1j * offsets[..., 1]) * (np.exp(1j * headings) - 1)
    return np.stack([moves.real, moves.imag, np.zeros(moves.shape)], axis=-1)


def swing_velocity(offsets: np.ndarray, headings: np.ndarray, rates: np.ndarray) -> np.ndarray:
    """The rate of change of `swing`, while the headings change at these `rates`."""
    velocity = 1j * rates * (offsets[..., 0] + 1j * offsets[..., 1]) * np.exp(1j * headings)
    return np.stack([velocity.real, velocity.imag, np.zeros(velocity.shape)], axis=-1)
