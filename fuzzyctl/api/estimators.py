"""Learning rules as scikit-learn estimators."""

import dataclasses
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

try:
    from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
    from sklearn.utils import check_random_state
    from sklearn.utils.multiclass import check_classification_targets
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    advice = "pip install scikit-learn"
    raise ImportError(f"the estimators need scikit-learn 1.6 or later: {advice}") from error

from fuzzyctl.api.rules import Rules, as_rules
from fuzzyctl.arguments import whole_number
from fuzzyctl.arrays import Floats
from fuzzyctl.language.loading import rules_from_text
from fuzzyctl.learning.growing import FEWEST_RULES
from fuzzyctl.learning.naming import distinct_names
from fuzzyctl.learning.outliers import stray_rows
from fuzzyctl.learning.problem import Dataset
from fuzzyctl.learning.running import MOST_RULES
from fuzzyctl.learning.selection import select
from fuzzyctl.learning.voting import vote_shares
from fuzzyctl.learning.writing import Names, rule_file


class _FuzzyEstimator(BaseEstimator):  # type: ignore[misc]
    rules_: Rules

    def __init__(self, max_rules: int = 20, random_state: Any = None) -> None:
        self.max_rules = max_rules
        self.random_state = random_state

    def _learn(self, X: Floats, y: NDArray[Any], classes: list[str]) -> None:
        most_rules = whole_number(self.max_rules, "max_rules", FEWEST_RULES, MOST_RULES)
        data = Dataset(X.T.copy(), y.astype(float), [0] * X.shape[1], len(classes))
        data = data.take(np.flatnonzero(~stray_rows(data)))
        order = check_random_state(self.random_state).permutation(len(data))
        selection = select(data, order, False, most_rules)
        if selection.interrupted:
            raise KeyboardInterrupt
        headers = getattr(self, "feature_names_in_", [f"x{at}" for at in range(X.shape[1])])
        *inputs, output = distinct_names([*headers, "y"])
        self._columns = {name: at for at, name in enumerate(inputs)}
        names = Names(inputs, output, dict(zip(inputs, headers, strict=True)))
        if classes:
            names = dataclasses.replace(names, categories={output: classes})
        text = rule_file(selection.fit, data, names, f"{len(data)} rows")
        self.rules_ = as_rules(rules_from_text(text, output))

    def _inputs(self, X: ArrayLike) -> dict[str, Floats]:
        check_is_fitted(self)
        rows = validate_data(self, X, dtype=np.float64, reset=False)
        return {v.name: rows[:, self._columns[v.name]] for v in self.rules_.controller.inputs}

    def _evaluate(self, X: ArrayLike) -> Floats:
        inputs = self._inputs(X)
        (values,) = self.rules_.evaluate(inputs).values()
        return values


class FuzzyRegressor(RegressorMixin, _FuzzyEstimator):  # type: ignore[misc]
    """Predicts a number with a few readable rules, learned as by `fuzzyctl.learn`.

    Args:
        max_rules: The most rules, from 2 to 100. Cross-validation may choose fewer.
        random_state: Decides the folds of that cross-validation.

    Attributes:
        rules_: The rule file, whose output is `y`. If no rules beat the mean, it gives that.

    Example:
        >>> X = np.linspace(0, 10, 101)[:, None]
        >>> FuzzyRegressor(random_state=1).fit(X, 2 * X[:, 0]).predict([[4]]).round(1)
        array([8.])
    """

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Learn rules from all rows of the numeric features `X` and the target `y`."""
        rows, targets = validate_data(self, X, y, dtype=np.float64, y_numeric=True)
        self._learn(rows, targets, [])
        return self

    def predict(self, X: ArrayLike) -> Floats:
        """The rules' output for each row of `X`."""
        return self._evaluate(X)


class FuzzyClassifier(ClassifierMixin, _FuzzyEstimator):  # type: ignore[misc]
    """Predicts a class with a few readable rules, learned as by `fuzzyctl.learn`.

    Args:
        max_rules: The most rules, from 2 to 100. Cross-validation may choose fewer.
        random_state: Decides the folds of that cross-validation.

    Attributes:
        classes_: The classes, in order.
        rules_: The rule file, whose output `y` is 1 for the first class, 2 for the next and so on.
            If no rules beat the commonest class, it gives that.

    Example:
        >>> X = np.linspace(0, 10, 101)[:, None]
        >>> y = np.where(X[:, 0] > 6, "hot", "cold")
        >>> FuzzyClassifier(random_state=1).fit(X, y).predict([[2], [8]]).tolist()
        ['cold', 'hot']
    """

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Learn rules from all rows of the numeric features `X` and the classes `y`."""
        rows, labels = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(labels)
        self.classes_, indices, counts = np.unique(labels, return_inverse=True, return_counts=True)
        self._prior = counts / counts.sum()
        self._learn(rows, indices, [str(label) for label in self.classes_])
        return self

    def predict(self, X: ArrayLike) -> NDArray[Any]:
        """The class with the most votes for each row of `X`."""
        indices = self.predict_proba(X).argmax(axis=1)
        classes: NDArray[Any] = self.classes_[indices]
        return classes

    def predict_proba(self, X: ArrayLike) -> Floats:
        """Each class's share of the votes, in a row for each row of `X`."""
        inputs = self._inputs(X)
        if not self.rules_.controller.rules:
            return np.tile(self._prior, (len(next(iter(inputs.values()))), 1))
        codes = range(1, len(self.classes_) + 1)
        return vote_shares(self.rules_.controller, codes, list(inputs.values()))
