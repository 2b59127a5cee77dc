import doctest
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import load_iris
from sklearn.utils.estimator_checks import check_estimator

import fuzzyctl
from fuzzyctl.api import estimators


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
@pytest.mark.parametrize("name", ["FuzzyRegressor", "FuzzyClassifier"])
def test_scikit_learns_checks_pass(name):
    results = check_estimator(getattr(fuzzyctl, name)(max_rules=3))
    assert sum(result["status"] == "passed" for result in results) > 40


def test_the_examples_give_what_they_show():
    failed, attempted = doctest.testmod(estimators)
    assert (failed, attempted > 0) == (0, True)


def test_the_classifier_agrees_with_its_rule_file():
    iris = load_iris(as_frame=True)
    labels = pd.Series(iris.target_names[iris.target])
    model = fuzzyctl.FuzzyClassifier(max_rules=5, random_state=1).fit(iris.data, labels)
    codes = model.rules_.evaluate(iris.data)["y"].astype(int)
    assert list(model.classes_[codes - 1]) == list(model.predict(iris.data))
    assert model.predict_proba(iris.data).sum(axis=1) == pytest.approx(np.ones(150))
    assert model.score(iris.data, labels) > 0.94


def test_without_scikit_learn_only_the_estimators_are_missing():
    script = "import sys; sys.modules['sklearn'] = None; import fuzzyctl; fuzzyctl.learn; print(1);"
    command = [sys.executable, "-c", f"{script} fuzzyctl.FuzzyRegressor"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.stdout, "pip install scikit-learn" in done.stderr) == ("1\n", True)
