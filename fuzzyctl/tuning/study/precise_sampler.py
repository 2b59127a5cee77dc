"""The sampler for costs with little noise, such as those of simulations that share their seeds.

Such a cost can tell small steps apart, and a single conclusion from its neighbour. So CMA-ES moves
the numbers and trends and may shrink its steps, and some batches try one conclusion in each trial.
"""

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.tuning.space.search_space import Kind, Space
from fuzzyctl.tuning.study.samplers import Sampler, rounded

_FIRST_STEPS = {Kind.NUMBER: 0.2, Kind.TREND: 0.1, Kind.DETAIL: 0.03, Kind.CELL: 0.0}
_LEAST_STEP, _LEAST_SHARE = 0.02, 0.1  # at the start of a stage; and of that, during it
# Details wait, or they would make up for each other in a file that nobody can read.
_FIRST_DETAIL_BATCH, _DETAIL_PULL = 18, 0.3
_MOST_CORRELATED = 40  # parameters; beyond that, too few trials teach a full covariance
_FIRST_CELL_BATCH, _CELL_PERIOD = 8, 3
_LEAST_GAIN = 0.05  # in standard deviations of a batch's runs
_PROMISING_SHARE = 0.2  # of a batch

Move = tuple[int, float]  # a conclusion's parameter, and its new value


class PreciseSampler(Sampler):
    def __init__(self, space: Space, batch: int, seed: int) -> None:
        self._kinds = np.array(space.kinds)
        self._steps = np.array([_FIRST_STEPS[kind] for kind in space.kinds])
        if Kind.NUMBER in space.kinds:
            self._steps[self._kinds == Kind.DETAIL] = 0.0
        self._means = [np.zeros(len(space.names))]
        self._promising: list[Move] = []  # to be taken if they gain again, on other seeds
        self._tried: dict[Move, int] = {}  # the batch in which each was last tried
        super().__init__(space, batch, seed)
        self.active[:] = True

    def centres(self) -> list[Floats]:
        latest, spans = self._means[-1], (1, 3, 6)
        means = (np.mean(self._means[-span:], axis=0) for span in spans)
        return [rounded(np.where(self._smooth, mean, latest)) for mean in means]

    def tell(self, points: Floats, scores: Floats) -> None:
        self._learn(points, scores)

    def _begin(self) -> None:
        from cmaes import CMA, SepCMA  # slow to import

        self._smooth, self._spreads = self._steps > 0.0, self._steps
        count = max(int(self._smooth.sum()), 2)
        strategy = CMA if count <= _MOST_CORRELATED else SepCMA
        self._strategy = strategy(np.zeros(count), 1.0, population_size=self.batch)

    def _tries_cells(self) -> bool:
        number = len(self._means) - 1
        if not (self.space.term_steps and self._smooth.any()):
            return bool(self.space.term_steps)
        if not self.space.moves_terms:
            return number % _CELL_PERIOD > 0
        return number >= _FIRST_CELL_BATCH and number % _CELL_PERIOD == _CELL_PERIOD - 1

    def _propose(self, seed: int) -> Floats:
        points = np.tile(self._means[-1], (self.batch, 1))
        if self._tries_cells():  # the first trial is the centre, which the others must beat
            for point, (at, value) in zip(points[1:], self._moves(seed), strict=False):
                point[at] = value
            return points
        self._strategy.reseed_rng(seed)
        steps = np.array([self._strategy.ask() for _ in points]) - self._strategy.mean
        steps *= max(1.0, _LEAST_SHARE / np.sqrt(np.mean(steps**2)))
        points[:, self._smooth] += steps[:, : self._smooth.sum()] * self._steps[self._smooth]
        return points

    def _moves(self, seed: int) -> list[Move]:
        """Those that were promising, and then those not tried for longest."""
        centre, moves = self._means[-1], list[Move]()
        for at, step in self.space.term_steps.items():
            values = rounded(centre[at] + np.array([-step, step]))
            moves += ((at, value) for value in values.tolist() if value != centre[at])
        moves = [moves[k] for k in np.random.default_rng(seed).permutation(len(moves))]
        moves.sort(key=lambda move: (move not in self._promising, self._tried.get(move, 0)))
        text, found = self.space.text(centre.tolist()), list[Move]()
        for at, value in moves:  # a conclusion at the last term can go no further
            if len(found) < self.batch - 1:
                moved = np.where(np.arange(len(centre)) == at, value, centre)
                found += [(at, value)] * (self.space.text(moved.tolist()) != text)
        return found

    def _learn(self, points: Floats, scores: Floats) -> None:
        centre = self._means[-1].copy()
        if self._tries_cells():
            self._learn_cells(centre, points, scores[0] - scores)
        else:
            self._learn_numbers(centre, points, scores)
        if len(self._means) == _FIRST_DETAIL_BATCH and (self._kinds == Kind.DETAIL).any():
            self._steps = np.where(self._smooth, np.maximum(self._spreads, _LEAST_STEP), 0.0)
            self._steps[self._kinds == Kind.DETAIL] = _FIRST_STEPS[Kind.DETAIL]
            self._begin()
        self._means.append(rounded(centre))

    def _learn_numbers(self, centre: Floats, points: Floats, scores: Floats) -> None:
        """Changes `centre`. Soft thresholding holds back the details that make no difference."""
        before, units = self._strategy.mean.copy(), self._steps[self._smooth]
        steps = np.pad(
            (points - centre)[:, self._smooth] / units, ((0, 0), (0, len(before) - len(units)))
        )
        self._strategy.tell(list(zip(before + steps, scores.tolist(), strict=True)))
        self._spreads = np.sqrt(np.mean((points - centre) ** 2, axis=0))
        centre[self._smooth] += (self._strategy.mean - before)[: len(units)] * units
        pull = _DETAIL_PULL * self._spreads * (self._kinds == Kind.DETAIL)
        centre -= np.clip(centre, -pull, pull)

    def _learn_cells(self, centre: Floats, points: Floats, gains: Floats) -> None:
        """Changes `centre`."""
        earlier, self._promising = self._promising, []
        changed = points != points[0]
        for rank, trial in enumerate(np.argsort(-gains, kind="stable")):
            for at in np.flatnonzero(changed[trial]).tolist():
                move = at, float(points[trial, at])
                self._tried[move] = len(self._means)
                if gains[trial] > _LEAST_GAIN and rank < _PROMISING_SHARE * self.batch:
                    if move in earlier:
                        centre[at] = move[1]
                    else:
                        self._promising.append(move)
