"""How far predictions are from the actual values."""

import math
from dataclasses import dataclass

import numpy as np

from fuzzyctl.arrays import Floats


@dataclass(frozen=True)
class Errors:
    """The errors of one output. A prediction that is NaN makes them all NaN.

    Attributes:
        rmse: The root of the mean squared error.
        mae: The mean absolute error.
        r2: The share of the variance that is explained: 1 is perfect, and 0 is as good as the
            mean. NaN if the actual values are all equal.
    """

    rmse: float
    mae: float
    r2: float


def errors(actual: Floats, predicted: Floats) -> Errors:
    residuals = predicted - actual
    rmse, spread = _root_mean_square(residuals), _root_mean_square(actual - actual.mean())
    r2 = 1.0 - (rmse / spread) * (rmse / spread) if np.ptp(actual) > 0 else math.nan
    return Errors(rmse=rmse, mae=float(np.abs(residuals).mean()), r2=r2)


def accuracy(actual: Floats, predicted: Floats) -> float:
    """The share of rows that get the right class."""
    return float(np.mean(actual == predicted))


def _root_mean_square(values: Floats) -> float:
    scale = float(np.abs(values).max()) or 1.0  # squares of very large or small values overflow
    return scale * math.sqrt(np.mean(np.square(values / scale)))
