"""A covariance matrix with its eigenvectors, in blocks so that many variables stay cheap.

Up to 100 variables form one block. Beyond that, only neighbours in smaller blocks covary, and the
work for a vector stays at that of 100 variables. Beyond 400 the matrix is diagonal.
Row j of each matrix holds its block's columns.
"""

import math
from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.jit import inlined, reordered, subroutine
from fuzzyctl.search.population import copy_into

_MOST_ENTRIES = 10_000
_SMALLEST_BLOCK = 25  # shorter loops cost more than so few correlations gain
_SWEEPS = 8
_NEGLIGIBLE = 1e-3  # a correlation between two axes
_LEAST_VARIANCE = 1e-20  # as a share of the mean


class Covariance(NamedTuple):
    matrix: Floats
    axes: Floats  # a row for each eigenvector
    deviations: Floats  # along them
    work: Floats  # [2, block, block]


def new_covariance(dimensions: int) -> Covariance:
    block = _MOST_ENTRIES // dimensions
    block = min(block, dimensions) if block >= _SMALLEST_BLOCK else 1
    matrix, axes = np.zeros((2, dimensions, block))
    return Covariance(matrix, axes, np.ones(dimensions), np.zeros((2, block, block)))


@subroutine
def set_to_identity(covariance: Covariance) -> None:
    dimensions, block = covariance.matrix.shape
    for j in range(dimensions):
        covariance.deviations[j] = 1.0
        for k in range(block):
            covariance.matrix[j, k] = covariance.axes[j, k] = 1.0 if k == j % block else 0.0


@subroutine
def onto_axes(covariance: Covariance, vector: Floats, result: Floats) -> None:
    dimensions, block = covariance.axes.shape
    if block == 1:
        copy_into(result, vector)
        return
    for start in range(0, dimensions, block):
        part = vector[start : start + block]
        for j in range(start, start + len(part)):
            result[j] = dot(part, covariance.axes[j])


@subroutine
def from_axes(covariance: Covariance, vector: Floats, result: Floats) -> None:
    dimensions, block = covariance.axes.shape
    if block == 1:
        copy_into(result, vector)
        return
    for j in range(dimensions):
        result[j] = 0.0
    for start in range(0, dimensions, block):
        part = result[start : start + block]
        for j in range(start, start + len(part)):
            if vector[j] != 0.0:
                add_multiple(part, vector[j], covariance.axes[j])


@subroutine
def add_outer(covariance: Covariance, weight: float, vector: Floats) -> None:
    dimensions, block = covariance.matrix.shape
    if block == 1:
        for j in range(dimensions):
            covariance.matrix[j, 0] += weight * vector[j] ** 2
        return
    for start in range(0, dimensions, block):
        part = vector[start : start + block]
        for j in range(start, start + len(part)):
            add_multiple(covariance.matrix[j, : len(part)], weight * vector[j], part)


@subroutine
def decompose(covariance: Covariance) -> float:
    """Renew the axes. Scales the matrix to a mean variance of 1, and returns the one it had."""
    matrix, deviations = covariance.matrix, covariance.deviations
    dimensions, block = matrix.shape
    variance = 0.0
    for j in range(dimensions):
        variance += matrix[j, j % block] / dimensions
    for j in range(dimensions):
        for k in range(block):
            matrix[j, k] /= variance
    for start in range(0, dimensions, block):
        stop = min(start + block, dimensions)
        _diagonalise(matrix[start:stop], covariance.axes[start:stop], covariance.work)
        for j in range(start, stop):
            found = covariance.work[0, j - start, j - start]
            deviations[j] = math.sqrt(max(abs(found), _LEAST_VARIANCE))
    return variance


@reordered
def dot(one: Floats, other: Floats) -> float:
    total = 0.0
    for j in range(len(one)):
        total += one[j] * other[j]
    return total


@inlined
def add_multiple(target: Floats, factor: float, source: Floats) -> None:
    for j in range(len(target)):
        target[j] += factor * source[j]


@inlined
def _diagonalise(matrix: Floats, axes: Floats, work: Floats) -> None:
    """Jacobi's method, from the axes so far, which are nearly right. Fills `work[0]`."""
    size, turned, product = len(matrix), work[0], work[1]
    for p in range(size):
        for q in range(size):
            product[p, q] = dot(axes[p, :size], matrix[q])
        for q in range(p + 1):
            turned[p, q] = turned[q, p] = dot(product[p, :size], axes[q])
    for _ in range(_SWEEPS):
        rotations = 0
        for p in range(size):
            for q in range(p):
                if turned[p, q] ** 2 > _NEGLIGIBLE**2 * abs(turned[p, p] * turned[q, q]):
                    _rotate(turned, axes, p, q)
                    rotations += 1
        if not rotations:
            break


@inlined
def _rotate(turned: Floats, axes: Floats, p: int, q: int) -> None:
    """Turn two axes in their plane until they no longer covary."""
    ratio = (turned[q, q] - turned[p, p]) / (2.0 * turned[p, q])
    tangent = math.copysign(1.0, ratio) / (abs(ratio) + math.sqrt(ratio * ratio + 1.0))
    cosine = 1.0 / math.sqrt(tangent * tangent + 1.0)
    sine, moved = tangent * cosine, tangent * turned[p, q]
    at_p, at_q = turned[p, p] - moved, turned[q, q] + moved
    for rows in (turned, axes):
        one, other = rows[p], rows[q]
        for k in range(len(axes)):
            one[k], other[k] = cosine * one[k] - sine * other[k], sine * one[k] + cosine * other[k]
    turned[p, p], turned[q, q] = at_p, at_q
    turned[p, q] = turned[q, p] = 0.0
    for k in range(len(axes)):
        turned[k, p], turned[k, q] = turned[p, k], turned[q, k]
