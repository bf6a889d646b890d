"""The barrier function and the obstacles of a rehearsal, against independent solutions."""

import numpy as np
import pytest
from scipy.optimize import nnls

from eso_consensus.plants.obstacles import distances, ranges_to_boxes, ranges_to_circles
from eso_consensus.safety.barrier import allowed_share, gaps_to, project
from eso_consensus.scenario.schema import Obstacle


def least_distance(wanted, normals, bounds):
    """Lawson and Hanson's reduction of the same programme to non-negative least squares."""
    matrix = np.vstack([-normals.T, normals @ wanted - bounds])
    target = np.eye(len(matrix))[-1]
    residual = matrix @ nnls(matrix, target, maxiter=1000)[0] - target
    return wanted - residual[:-1] / residual[-1]


@pytest.mark.parametrize("dimensions", [1, 2, 3, 4])
def test_the_projection_is_the_nearest_allowed_velocity(dimensions):
    rng = np.random.default_rng(dimensions)
    normals = rng.normal(size=(300, 12, dimensions))
    normals /= np.linalg.norm(normals, axis=2, keepdims=True)
    normals[:, 1] = normals[:, 0]  # parallel ones,
    normals[::2, 2] = -normals[::2, 0]  # opposite ones,
    normals[::3, 3] = 0  # and empty slots
    bounds = rng.uniform(0.001, 1, (300, 12))
    wanted = rng.normal(size=(300, dimensions))
    expected = [least_distance(*case) for case in zip(wanted, normals, bounds, strict=True)]
    np.testing.assert_allclose(project(wanted, normals, bounds), expected, atol=1e-7)


def test_a_robot_that_is_hemmed_in_stands_still():
    angles = np.random.default_rng(0).uniform(0, 2 * np.pi, (50, 200))
    normals = np.stack([np.cos(angles), np.sin(angles)], axis=2)
    assert np.abs(project(np.ones((50, 2)), normals, np.zeros((50, 200)))).max() < 1e-7


def test_the_allowed_share_is_set_by_the_tightest_half_space():
    normals = np.array([[[1.0, 0], [0, 1], [-1, 0]]])
    assert allowed_share(np.array([[2.0, 1]]), normals, np.array([[1, 0.2, 0]])) == [0.2]


def test_a_stretched_zone_is_an_ellipsoid():
    vectors = np.array([[[1.0, 0, 0], [0, 0, 2], [np.nan] * 3]])
    gaps = gaps_to(vectors, np.full((1, 3), 0.5), np.array([1.0, 1, 3]))
    assert gaps.rooms[0, :2] == pytest.approx([0.5, 0.5])
    assert gaps.directions[0].tolist() == [[1, 0, 0], [0, 0, 1], [0, 0, 0]]


def test_rays_end_where_small_steps_along_them_first_meet_an_obstacle():
    obstacles = [Obstacle(circle=(1, 0.5, 0.4)), Obstacle(box=(-1, 0.2, 0.6, 2))]
    rays = np.exp(1j * np.radians(np.arange(0, 360, 5)))
    circles = ranges_to_circles(np.array([1 + 0.5j]), np.array([0.4]), rays)
    found = np.minimum(circles, ranges_to_boxes(np.array([-1 + 0.2j]), np.array([0.6 + 2j]), rays))
    steps = np.arange(0, 3, 0.001)
    inside = distances(steps[:, None] * rays, obstacles) <= 0
    expected = np.where(inside.any(axis=0), steps[inside.argmax(axis=0)], np.inf)
    np.testing.assert_allclose(found, expected, atol=0.0011)
    assert distances(np.array([-1.6 + 1.6j, -1.1]), obstacles) == pytest.approx([0.5, -0.2])
