import numpy as np
import pytest

from fuzzyctl import InputError, load_rules
from fuzzyctl.search.methods.de import PLAIN, ROTATED, SAMPLED
from fuzzyctl.search.methods.registry import baseline, steered_by
from fuzzyctl.search.monitoring import Monitor
from fuzzyctl.search.vocabulary import CR, F
from tests.search.searches import bowl, start, step
from tests.steering_rules import constant_rules


def diversity(search, x):
    """Equation (13)."""
    best = x[bowl(x.T).argmin()]
    return abs(x - best).mean(axis=0) / (search.population.high - search.population.low)


def test_the_papers_rules_set_f_every_fifth_generation_from_pd_and_gp():
    rules = load_rules("paper")
    search, f = start(steered_by(rules), size=12, generations=100), np.full(6, 0.3)
    for generation in range(100):
        x, _ = step(search)
        if generation % 5 == 0:
            wanted = rules.evaluate(PD=diversity(search, x), GP=generation / 100)["F"]
            f = np.where(np.isnan(wanted), f, wanted)
        assert search.memory.evolution.controls.by_dimension[0, F] == pytest.approx(f, abs=1e-12)
    assert search.finished


def test_where_no_rule_fires_f_keeps_its_value():
    search = start(steered_by(load_rules("paper")), generations=20)
    for _ in range(5):
        step(search)
    before = search.memory.evolution.controls.by_dimension[0, F].copy()
    # PD = 0 at GP = 0.25 is the centre of a DC cell.
    search.population.members[:] = search.population.leader
    step(search)
    assert (search.memory.evolution.controls.by_dimension[0, F] == before).all()


def test_signals_match_their_definitions():
    names = ("PD", "GP", "SR", "ST", "FS", "BL", "DIM")
    search = start(steered_by(constant_rules(names, F=1.9, CR=1)), generations=200)
    first_spread, wins, stagnant, longest = None, 0, 0, 0
    for generation in range(200):
        x, trials = step(search)
        fitness, challengers = bowl(x.T), bowl(trials.T)
        spread = fitness.mean() - fitness.min()
        first_spread = first_spread or spread
        if generation % 5 == 0:
            read = dict(zip(names, search.memory.inputs, strict=True))
            assert read["PD"] == pytest.approx(diversity(search, x))
            assert read["GP"] == pytest.approx(generation / 200)
            assert read["SR"] == pytest.approx(wins / 40 if generation else 0.5)
            assert read["ST"] == pytest.approx(stagnant / (stagnant + 20))
            assert read["FS"] == pytest.approx(
                np.clip(1 + np.log10(spread / first_spread) / 6, 0, 1)
            )
            assert read["BL"] == pytest.approx(np.log10(8 * (200 - generation) / 6) / 5)
            assert read["DIM"] == pytest.approx(np.log10(6) / 3)
            wins = 0
        wins += (challengers < fitness).sum()
        stagnant = 0 if challengers.min() < fitness.min() else stagnant + 1
        longest = max(longest, stagnant)
    assert longest > 5


def test_signals_of_success_match_their_definitions_in_every_generation():
    names = ("SF", "SCR", "SROT", "SGAUSS")
    rules = constant_rules(names, F=0.6, CR=0.4, FSPREAD=0.2, CRSPREAD=0.2, ROTATE=0.5, GAUSS=0.3)
    search, recent = start(steered_by(rules), size=60), np.full(6, 0.5)
    for _ in range(12):
        x, trials = step(search)
        f, cr, plain, rotated, sampled, mutated = recent
        wanted = [f, cr, rotated / (rotated + plain), sampled / (sampled + mutated)]
        assert search.memory.inputs[:, 0] == pytest.approx(wanted)
        drawn, gains = search.memory.variation.settings, np.maximum(bowl(x.T) - bowl(trials.T), 0)
        weights = gains * (drawn["kind"] != SAMPLED)
        kinds = [PLAIN], [ROTATED], [SAMPLED], [PLAIN, ROTATED]
        latest = [
            weights @ drawn["f"] ** 2 / (weights @ drawn["f"]),
            weights @ drawn["cr"] / weights.sum(),
            *(np.mean(gains[np.isin(drawn["kind"], kind)] > 0) for kind in kinds),
        ]
        recent += 0.2 * (latest - recent)


def test_a_restart_starts_the_signals_afresh_and_is_counted():
    search = start(steered_by(constant_rules(("RS", "GP", "FS"), RESTART=1)))
    for _ in range(2 * (5 + 1) + 1):
        step(search)
    assert search.status.restarts == 2
    assert search.memory.inputs[:, 0].tolist() == [0.5, 0, 1]


def test_rules_with_constant_f_are_plain_de():
    steered = start(steered_by(constant_rules(F=0.3))).run(Monitor())
    plain = start(baseline("de")).run(Monitor())
    assert (steered.x == plain.x).all()


def test_a_file_may_drive_cr_in_any_letter_case_and_beyond_the_papers_range():
    search = start(steered_by(constant_rules(("gp",), f=0.8, Cr=0.1)))
    step(search)
    assert search.memory.evolution.controls.by_dimension[0, [F, CR], 0] == pytest.approx([0.8, 0.1])


def test_unknown_variables_are_named_beside_the_known_ones():
    with pytest.raises(InputError) as error:
        steered_by(constant_rules(("PDD",), speed=1))
    message = str(error.value)
    assert 'constant.fcl: the search has no input "PDD"; did you mean PD?' in message
    assert 'no output "speed"' in message
    assert "PD, GP, SR, ST, FS, SF," in message
    assert "F, CR, PULL, DITHER, JUMP, FSPREAD," in message
