"""`python -m benchmarks.learning [FOLDER]`: learned rules beside other regressors, and their speed.

The output of each CSV file in FOLDER is the column that is named like the file, or else the last.
Without a folder, the tables are some that scikit-learn ships or generates.
"""

import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import fmean, geometric_mean
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from anfis_toolbox import ANFISRegressor
from sklearn import datasets
from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.model_selection import train_test_split
from sklearn.preprocessing import StandardScaler
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor
from threadpoolctl import threadpool_limits

import fuzzyctl
from benchmarks.measuring import print_table

SEEDS = range(5)
RULES = 20
MOST_ANFIS_INPUTS = 8  # it has a rule for each combination of terms


class Table(NamedTuple):
    name: str
    frame: pd.DataFrame
    output: str


class Score(NamedTuple):
    """Means over the splits."""

    value: float  # the RMSE, or the accuracy
    rules: float
    seconds: float


def table_of(name: str, inputs: Any, output: Any) -> Table:
    return Table(name, pd.DataFrame(inputs).add_prefix("x").assign(y=output), "y")


def regression_tables(folder: str | None) -> list[Table]:
    if folder is None:
        return [
            table_of("diabetes", *datasets.load_diabetes(return_X_y=True)),
            table_of("Friedman 1", *datasets.make_friedman1(1000, 8, noise=1, random_state=100)),
            table_of("Friedman 3", *datasets.make_friedman3(1000, noise=0.1, random_state=100)),
        ]
    frames = {path.stem: pd.read_csv(path) for path in sorted(Path(folder).glob("*.csv"))}
    if not frames:
        sys.exit(f"{folder} has no CSV files.")
    return [Table(n, frame, n if n in frame else frame.columns[-1]) for n, frame in frames.items()]


def splits(table: Table) -> Iterator[tuple[int, pd.DataFrame, pd.DataFrame]]:
    for seed in SEEDS:
        yield seed, *train_test_split(table.frame, test_size=0.25, random_state=seed)


def ours(table: Table, classify: bool = False) -> Score:
    values, rules, started = [], [], time.process_time()
    for seed, seen, unseen in splits(table):
        learned = fuzzyctl.learn(
            seen, table.output, test=unseen, max_rules=RULES, classify=classify, seed=seed
        )
        values.append(learned.accuracy if classify else learned.rmse)
        rules.append(len(learned.rules.controller.rules))
    return Score(fmean(values), fmean(rules), (time.process_time() - started) / len(SEEDS))


def peer(table: Table, make: Callable[[int], Any], classify: bool = False) -> Score:
    inputs = table.frame.drop(columns=table.output).select_dtypes("number").columns
    values, rules, started = [], [], time.process_time()
    for seed, seen, unseen in splits(table):
        scaler, actual = StandardScaler().fit(seen[inputs]), unseen[table.output].to_numpy()
        model = make(seed).fit(scaler.transform(seen[inputs]), seen[table.output].to_numpy())
        predicted = np.ravel(model.predict(scaler.transform(unseen[inputs])))
        rmse = np.sqrt(np.mean(np.square(predicted - actual)))
        values.append(np.mean(predicted == actual) if classify else rmse)
        rules.append(len(model.get_rules()) if hasattr(model, "get_rules") else 0)
    return Score(fmean(values), fmean(rules), (time.process_time() - started) / len(SEEDS))


def regression_rows(tables: list[Table]) -> Iterator[list[object]]:
    ratios = []
    for table in tables:
        linear = peer(table, lambda seed: LinearRegression())
        tree = peer(table, lambda s: DecisionTreeRegressor(max_leaf_nodes=RULES, random_state=s))
        forest = peer(table, lambda seed: RandomForestRegressor(random_state=seed))
        learned, anfis = ours(table), "too many inputs"
        if table.frame.select_dtypes("number").shape[1] - 1 <= MOST_ANFIS_INPUTS:
            anfis = with_size(
                peer(table, lambda s: ANFISRegressor(n_mfs=2, epochs=20, random_state=s))
            )
        ratios.append(learned.value / forest.value)
        others = (f"{score.value:.3g}" for score in (linear, tree, forest))
        yield [table.name, *others, anfis, with_size(learned), f"{ratios[-1]:.2f}"]
    yield ["geometric mean", *[""] * 5, f"{geometric_mean(ratios):.2f}"]


def with_size(score: Score) -> str:
    return f"{score.value:.3g} ({score.rules:.0f} rules, {score.seconds:.1f} s)"


def classification_rows() -> Iterator[list[object]]:
    peers = (
        lambda seed: LogisticRegression(),
        lambda seed: DecisionTreeClassifier(max_leaf_nodes=RULES, random_state=seed),
        lambda seed: RandomForestClassifier(random_state=seed),
    )
    for name in ("iris", "wine", "breast_cancer"):
        table = table_of(name, *getattr(datasets, f"load_{name}")(return_X_y=True))
        others = (f"{peer(table, make, classify=True).value:.3f}" for make in peers)
        yield [name.replace("_", " "), *others, with_size(ours(table, classify=True))]


def speed_rows() -> Iterator[list[object]]:
    """On a function in which all 8 inputs matter, so that the search uses all its rules."""
    for rows in (1_000, 10_000, 100_000):
        x, y = datasets.make_friedman1(rows, 8, noise=1, random_state=100)
        table = table_of("", x, y + 8 * x[:, 5] * x[:, 6] + 3 * np.sin(6 * x[:, 7]))
        started = time.process_time()
        learned = fuzzyctl.learn(table.frame, table.output, max_rules=RULES, seed=1)
        seconds, rules = time.process_time() - started, len(learned.rules.controller.rules)
        yield [f"{rows:,}", f"{seconds:.1f}", rules, f"{learned.rmse:.2f}"]


def main(folder: str | None = None) -> None:
    tables = regression_tables(folder)
    fuzzyctl.learn({"x": range(20), "y": range(20)}, "y")  # pays for imports and compilation
    others = [f"tree of {RULES} leaves", "random forest"]
    with threadpool_limits(1):
        header = ["table", "linear", *others, "anfis-toolbox", "fuzzyctl", "fuzzyctl / forest"]
        print_table("RMSE of learned rules", header, regression_rows(tables))
        header = ["table", "logistic", *others, "fuzzyctl"]
        print_table("Accuracy of learned classifiers", header, classification_rows())
        print_table("Time to learn", ["rows", "CPU seconds", "rules", "RMSE"], speed_rows())


if __name__ == "__main__":
    main(*sys.argv[1:2])
