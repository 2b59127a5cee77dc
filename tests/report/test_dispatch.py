import re

from fuzzyctl import load_system
from fuzzyctl.dispatch.feasibility.reach import feasible_schedule
from fuzzyctl.dispatch.verification import verify
from fuzzyctl.report.dispatch import print_dispatch
from tests import fleets


def shown(capsys, system, outputs=None):
    outputs = feasible_schedule(system) if outputs is None else outputs
    print_dispatch(system, outputs, verify(system, outputs))
    return capsys.readouterr().out


def test_one_hour_shows_ramps_losses_and_fuels_where_there_are_any(capsys):
    assert re.search(
        r"\n1 .* 100 +500 +320 to 500 .*\nLoss ", shown(capsys, load_system("gaing6")), re.S
    )
    assert "fuel" in shown(capsys, load_system("multifuel10"))
    assert not re.search("ramps|Loss|fuel", shown(capsys, load_system("valve3")))


def test_a_day_of_few_units_has_a_column_for_each(capsys):
    text = shown(capsys, load_system("day5"))
    assert text.split("\n")[2].split() == ["hour", "$", "demand", *"12345", "loss"]
    assert "$ over 24 hours" in text


def test_long_tables_and_lists_say_what_they_leave_out(capsys):
    system, schedule = fleets.generate_with_schedule("smooth", 1000, seed=1, hours=200)
    schedule[:, 0] = 0
    text = shown(capsys, system, schedule)
    assert "976 of 1,000 units not shown" in text
    assert "176 of 200 hours not shown" in text
    assert "and 350 more" in text
    assert len(text.splitlines()) < 130
