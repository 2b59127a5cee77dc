"""The caller's objective, as a study calls it. Workers import this, so it imports little."""

from collections.abc import Callable
from typing import SupportsFloat

from fuzzyctl.api.rules import Rules, as_rules
from fuzzyctl.language.loading import RuleFile

Cost = Callable[[Rules, int], SupportsFloat]


class WithPublicRules:
    """Hands the function `Rules`, with the methods that the layers below know nothing of."""

    def __init__(self, func: Cost) -> None:
        self.func = func  # named as in a partial
        self._latest: tuple[RuleFile, Rules] | None = None  # so its runs share the lowered program

    def __call__(self, rules: RuleFile, seed: int) -> SupportsFloat:
        if self._latest is None or self._latest[0] is not rules:
            self._latest = rules, as_rules(rules)
        return self.func(self._latest[1], seed)
