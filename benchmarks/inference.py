"""Inference beside ferrifuzz and scikit-fuzzy: CPU time, error, scaling and memory."""

import time
import tracemalloc
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from itertools import combinations, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmarks.grid_rules import OUTPUT_TERMS, Corners, rule_file, rule_grid, rule_texts, triangles
from benchmarks.measuring import median_seconds, print_table
from fuzzyctl.language.diagnostics import Source
from fuzzyctl.language.formats.converting import convert
from fuzzyctl.language.formats.registry import format_named
from fuzzyctl.language.loading import rules_from_text

Floats = NDArray[np.float64]
Engine = Callable[[Floats], Floats]  # from a row for each input to the output

CHECKED_POINTS = 300
LARGE = (6, 6, 6, 6, 4, 3)  # 15,552 rules
# Each has as many points as it answers in some tenths of a second.
POINTS = {"fuzzyctl": 1_000_000, "ferrifuzz": 50_000, "scikit-fuzzy": 1_000}


def by_name(rows: Any) -> dict[str, Any]:
    return {f"x{index}": row for index, row in enumerate(rows)}


def ours(sizes: tuple[int, ...], **form: str) -> Engine:
    rules = rules_from_text(rule_file(sizes, **form), "grid.fcl")
    return lambda rows: rules.evaluate(by_name(rows))["y"]


def ferrifuzz(sizes: tuple[int, ...], **form: str) -> Engine:
    system = ferrifuzz_system(sizes, **form)
    return lambda rows: np.asarray(system.compute_batch(by_name(rows))["y"])


def ferrifuzz_system(sizes: tuple[int, ...], shape: str = "TRIAN", method: str = "COG") -> Any:
    import ferrifuzz as peer

    def variable(name: str, count: int) -> peer.Variable:
        made = peer.Variable(name, 0, 1)
        for at, (left, top, right) in enumerate(triangles(count)):
            made[f"t{at}"] = (
                peer.mf.triangle(left, top, right)
                if shape == "TRIAN"
                else peer.mf.gaussian(top, (top - left) / 2)
            )
        return made

    system = peer.FuzzySystem(defuzz_method={"COG": "centroid", "COA": "bisector"}[method])
    for index, size in enumerate(sizes):
        system.add_input(variable(f"x{index}", size))
    system.add_output(variable("y", OUTPUT_TERMS))
    for text in rule_texts(sizes):
        system += text
    return system


def scikit_fuzzy(sizes: tuple[int, ...]) -> Engine:
    from skfuzzy import control, trimf

    universe = np.linspace(0, 1, 121)  # every corner lies on it, so only the centroid is sampled
    inputs = [control.Antecedent(universe, f"x{index}") for index in range(len(sizes))]
    output = control.Consequent(universe, "y")
    for variable, size in zip([*inputs, output], [*sizes, OUTPUT_TERMS], strict=True):
        for at, corners in enumerate(triangles(size)):
            variable[f"t{at}"] = trimf(universe, corners)
    rules = [
        control.Rule(inputs[0][f"t{row}"] & inputs[1][f"t{column}"], output[f"t{term}"])
        for (row, column), term in rule_grid(sizes).items()
    ]
    system = control.ControlSystem(rules)

    def run(rows: Floats) -> Floats:
        simulation = control.ControlSystemSimulation(system, cache=False)
        simulation.inputs(by_name(rows))
        simulation.compute()
        return simulation.output["y"]

    return run


def exact_output(sizes: tuple[int, ...], point: Floats) -> float:
    """In fractions: between any two crossings of sides and levels, the aggregate is straight."""

    def sides(corners: Corners) -> list[tuple[Fraction, Fraction]]:
        left, top, right = map(Fraction, corners)
        return [(1 / (top - foot), foot / (foot - top)) for foot in (left, right)]

    def degree(corners: Corners, x: Fraction) -> Fraction:
        return max(Fraction(0), min(slope * x + offset for slope, offset in sides(corners)))

    terms, levels = triangles(OUTPUT_TERMS), [Fraction(0)] * OUTPUT_TERMS
    for cell, term in rule_grid(sizes).items():
        clauses = zip(sizes, cell, point.tolist(), strict=True)
        strength = min(degree(triangles(size)[at], Fraction(x)) for size, at, x in clauses)
        levels[term] = max(levels[term], strength)
    lines = [side for corners in terms for side in sides(corners)]
    lines += [(Fraction(0), level) for level in (Fraction(0), *levels)]
    crossings = {(d - b) / (a - c) for (a, b), (c, d) in combinations(lines, 2) if a != c}
    xs = sorted({Fraction(0), Fraction(1), *(x for x in crossings if 0 < x < 1)})
    ys = [max(min(degree(t, x), level) for t, level in zip(terms, levels, strict=True)) for x in xs]
    area = moment = Fraction(0)
    for (a, low), (b, high) in pairwise(zip(xs, ys, strict=True)):
        area += (b - a) * (low + high) / 2
        moment += (b - a) * (low * (2 * a + b) + high * (a + 2 * b)) / 6
    return float(moment / area)


def random_rows(sizes: tuple[int, ...], points: int) -> Floats:
    return np.random.default_rng(2).random((len(sizes), points))


def microseconds(engine: Engine, rows: Floats) -> float:
    """CPU time for each point, summed over threads, since ferrifuzz uses every core."""
    return median_seconds(partial(engine, rows), clock=time.process_time) * 1e6 / rows.shape[1]


def beside_peers(sizes: tuple[int, ...]) -> Iterator[list[str]]:
    checked = random_rows(sizes, CHECKED_POINTS)
    exact = np.array([exact_output(sizes, point) for point in checked.T])
    engines, fastest = {"fuzzyctl": ours, "ferrifuzz": ferrifuzz, "scikit-fuzzy": scikit_fuzzy}, 0.0
    for name, make in engines.items():
        engine = make(sizes)
        cost = microseconds(engine, random_rows(sizes, POINTS[name]))
        fastest = fastest or cost
        error = np.abs(engine(checked) - exact).max()
        yield [name, f"{cost:.3g}", f"{cost / fastest:.0f}", f"{error:.1e}"]


def both_costs(sizes: tuple[int, ...], points: int, **form: str) -> list[str]:
    rows = random_rows(sizes, points)
    own, peer = (microseconds(make(sizes, **form), rows) for make in (ours, ferrifuzz))
    return [f"{own:.3g}", f"{peer:.3g}", f"{peer / own:.1f}"]


def scaling_in_rules() -> Iterator[list[str]]:
    for sizes in [(3, 3), (5, 4), (10, 10), (3,) * 6, (5,) * 5]:
        loading = median_seconds(partial(ours_at_one_point, sizes), repeats=3)
        counts = [str(len(sizes)), str(len(rule_grid(sizes)))]
        yield [*counts, f"{loading * 1e3:.0f}", *both_costs(sizes, 5_000)]


def ours_at_one_point(sizes: tuple[int, ...]) -> None:
    ours(sizes)(random_rows(sizes, 1))


def other_forms(sizes: tuple[int, ...]) -> Iterator[list[str]]:
    for shape, method in [("TRIAN", "COA"), ("GAUSS", "COG")]:
        yield [shape, method, *both_costs(sizes, 5_000, shape=shape, method=method)]


def single_calls() -> Iterator[list[str]]:
    """As a simulation makes them: one dict of Python floats at a time."""

    def cost(call: Callable[[dict[str, float]], Any], points: list[dict[str, float]]) -> float:
        seconds = median_seconds(lambda: [*map(call, points)], 9, time.process_time)
        return seconds * 1e6 / len(points)

    for sizes, shape in [
        ((3, 3), "TRIAN"),
        ((7, 7), "TRIAN"),
        ((7, 7), "GAUSS"),
        ((3,) * 6, "TRIAN"),
    ]:
        points = [by_name(point) for point in random_rows(sizes, 2_000).T.tolist()]
        own = cost(rules_from_text(rule_file(sizes, shape), "grid.fcl").evaluate, points)
        peer = cost(ferrifuzz_system(sizes, shape).compute, points)
        yield [shape, str(len(rule_grid(sizes))), f"{own:.3g}", f"{peer:.3g}", f"{peer / own:.1f}"]


def gaussian_errors(sizes: tuple[int, ...]) -> Iterator[list[str]]:
    """Against the midpoint rule at a million points, which is itself good to about 1e-12."""
    rows, xs = random_rows(sizes, 20), (np.arange(10**6) + 0.5) / 10**6

    def degrees(count: int, x: Any) -> list[Any]:
        return [np.exp(-2 * ((x - top) / (top - left)) ** 2) for left, top, _ in triangles(count)]

    terms, exact = np.array(degrees(OUTPUT_TERMS, xs)), []
    for point in rows.T:
        levels, given = np.zeros((OUTPUT_TERMS, 1)), list(map(degrees, sizes, point))
        for cell, term in rule_grid(sizes).items():
            strength = min(own[at] for own, at in zip(given, cell, strict=True))
            levels[term] = np.maximum(levels[term], strength)
        exact.append(np.average(xs, weights=np.minimum(terms, levels).max(axis=0)))
    for name, make in {"fuzzyctl": ours, "ferrifuzz": ferrifuzz}.items():
        yield [name, f"{np.abs(make(sizes, shape='GAUSS')(rows) - exact).max():.0e}"]


def loading_large_files() -> Iterator[list[str]]:
    fcl, point = rule_file(LARGE), by_name([0.3] * len(LARGE))
    for suffix in (".fcl", ".fis", ".fll"):
        text = fcl if suffix == ".fcl" else convert(Source("", fcl), to=format_named(suffix)).text
        seconds = median_seconds(
            lambda text=text: rules_from_text(text, "grid").evaluate(point), 3, time.process_time
        )
        yield [suffix, f"{seconds:.2f}"]


def memory(sizes: tuple[int, ...]) -> Iterator[list[str]]:
    engine = ours(sizes)
    engine(random_rows(sizes, 1))
    for points in (10**5, 10**6, 10**7):
        rows = random_rows(sizes, points)
        tracemalloc.start()
        outputs = engine(rows)
        beyond = tracemalloc.get_traced_memory()[1] - outputs.nbytes
        tracemalloc.stop()
        yield [f"{points:,}", f"{beyond / 1e6:.2f}"]


def main() -> None:
    sizes, costs = (5, 4), ["fuzzyctl, CPU µs a point", "ferrifuzz", "ratio"]
    header = ["engine", "CPU µs a point", "times ours", "largest error"]
    print_table("Mamdani inference, 2 inputs and 20 rules", header, beside_peers(sizes))
    header = ["inputs", "rules", "load and first answer, ms", *costs]
    print_table("Scaling in rules", header, scaling_in_rules())
    print_table("Other terms and methods", ["terms", "method", *costs], other_forms(sizes))
    print_table("Gaussian terms", ["engine", "largest error"], gaussian_errors(sizes))
    header = ["terms", "rules", "fuzzyctl, CPU µs a call", "ferrifuzz", "ratio"]
    print_table("One point at a time", header, single_calls())
    header = ["format", "CPU s to load and answer once"]
    print_table(f"A file of {len(rule_grid(LARGE)):,} rules", header, loading_large_files())
    print_table("Memory of a batch", ["points", "MB beyond inputs and outputs"], memory(sizes))


if __name__ == "__main__":
    main()
