import dataclasses

import numpy as np
import pytest

from fuzzyctl import InputError, load_system
from fuzzyctl.dispatch.readers.dispatch_file import read_dispatch, write_dispatch


@pytest.mark.parametrize(
    "text",
    [
        "unit,mw\n3,150\n1,300\n2,400",
        "unit,mw\n1.0,300\n2.0,400\n3.0,150",
        "Table 4\nUnit;Output (MW)\nP1;300,0\nP2;400\nP3;150\nTotal;850\nCost ($/h);8234",
        "Unit,Output,Unit,Output\n1,300,3,150\n2,400,Total,850",
        "Unit,Proposed\nG1,300\nG2,400\nG3,150",
        "P1,P2,P3\n300,400,150",
        "300\n400\n150",
    ],
)
def test_ways_to_write_one_hour(saved, text):
    assert read_dispatch(saved(text), load_system("valve3"))[0].tolist() == [[300, 400, 150]]


@pytest.mark.parametrize(
    "text",
    [
        "hour,unit,mw\n1,1,1\n,2,2\n,3,3\n2,1,4\n,2,5\n,3,6",
        "unit,hour,mw\n-,-,-\n1,2,4\n1,1,1\n2,2,5\n2,1,2\n3,2,6\n3,1,3",
        "Hour,P1 (MW),P2 (MW),P3 (MW),Loss\n2,4,5,6,0\n1,1,2,3,0",
        "P1,P2,P3\n1,2,3\n4,5,6",
    ],
)
def test_ways_to_write_two_hours(saved, text):
    outputs, _ = read_dispatch(saved(text), load_system("valve3", [6, 15]))
    assert outputs.tolist() == [[1, 2, 3], [4, 5, 6]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("unit,mw\n1,300\n2,400", "lacks the output of unit 3"),
        ("unit,mw\n1,300\n1,400", "row 3: gives the output of unit 1 a second time"),
        ("unit,mw\n1,300\n7,400", 'row 3, column "unit": valve3 has no unit "7"'),
        ("unit,mw\n1,nan", 'row 2, column "mw"'),
        ("unit,P (p.u.)\n1,3\n2,4\n3,1.5", "is not in MW"),
        ("hour,unit,mw\n1,1,300\n2,1,400", "has 2 hours, but the demand has 1"),
        ("Unit,GA,PSO\nP1,3,1\nP2,4,2\nP3,1,3", "--columns HEADER=mw"),
    ],
)
def test_refusals(saved, text, words):
    with pytest.raises(InputError, match=words):
        read_dispatch(saved(text), load_system("valve3"))


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
@pytest.mark.parametrize("hours", [1, 3])
@pytest.mark.parametrize("names", [("=1+1", "Süd, 2", "<b>"), ("Peak", "#2", "Loss Creek")])
def test_what_is_written_reads_back_exactly(tmp_path, suffix, hours, names):
    system = load_system("valve3", [850] * hours)
    units = (dataclasses.replace(u, name=n) for u, n in zip(system.units, names, strict=True))
    system = dataclasses.replace(system, units=tuple(units))
    outputs = np.random.default_rng(1).uniform(0, 400, (hours, 3))
    outputs[0] = 100.125, 200.375, 1.0
    write_dispatch(tmp_path / f"out{suffix}", system, outputs)
    assert read_dispatch(tmp_path / f"out{suffix}", system)[0].tolist() == outputs.tolist()
