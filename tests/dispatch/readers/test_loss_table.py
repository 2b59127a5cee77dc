import numpy as np
import openpyxl
import pytest

from fuzzyctl import InputError, load_system

B = "3e-5,1e-5,0\n1e-5,9e-5,0\n0,0,12e-5\n"
OUTPUTS = np.array([300.0, 200.0, 100.0])
QUADRATIC = 2.7 + 3.6 + 1.2 + 2 * 0.6


@pytest.mark.parametrize(
    ("text", "loss"),
    [
        (B, QUADRATIC),
        (B + "0.5", QUADRATIC + 0.5),
        (B + "0.001,0,0", QUADRATIC + 0.3),
        (B + "0.001,0,0\n0.5,,", QUADRATIC + 0.8),
        (f"# ours\nB\n{B}\nB0,0.001,0,0\nB00,0.5", QUADRATIC + 0.8),
        ("1,2,3\n" + B, QUADRATIC),
        (",G1,G2,G3\nG1,3e-5,2e-5,0\nG2,0,9e-5,0\nG3,0,0,12e-5", QUADRATIC),
        (",G3,G1,G2\nG3,12e-5,0,0\nG1,0,3e-5,1e-5\nG2,0,1e-5,9e-5\nB0,0,0.001,0", QUADRATIC + 0.3),
        ("3,1,2\n12e-5,0,0\n0,3e-5,1e-5\n0,1e-5,9e-5", QUADRATIC),
        ("3,12e-5,0,0\n1,0,3e-5,1e-5\n2,0,1e-5,9e-5", QUADRATIC),
        (",1,2,3\n3,0,0,12e-5\n1,3e-5,1e-5,0\n2,1e-5,9e-5,0", QUADRATIC),
        (",0,1,2\n0,3e-5,1e-5,0\n1,1e-5,9e-5,0\n2,0,0,12e-5", QUADRATIC),
        ("east,west,north\n" + B, QUADRATIC),
        ("0,00003;0,00001;0\n0,00001;0,00009;0\n0;0;0,00012", QUADRATIC),
    ],
)
def test_ways_to_write_losses(saved, text, loss):
    assert load_system("valve3", losses=saved(text)).losses.at(OUTPUTS) == pytest.approx(loss)


def test_per_unit_coefficients_need_their_base(saved):
    path = saved(B.replace("e-5", "e-3") + "0.001,0,0\n0.005")
    with pytest.raises(InputError, match=r"look per-unit.*--loss-base 100"):
        load_system("valve3", losses=path)
    losses = load_system("valve3", losses=path, loss_base=100).losses
    assert losses.at(OUTPUTS) == pytest.approx(QUADRATIC + 0.8)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("3e-5,0\n0,1e-5", "row 1: has 2 numbers, but 3 units need 3 rows of 3"),
        ("3e-5,0,0\n0,1e-5,0", "has 2 rows of numbers"),
        (B + "0,0,0\n0.5\n0.5", "row 6: .* fit nowhere"),
        *(
            (B.replace("3e-5", cell) + "0.001,0,0", "row 1, column 1")
            for cell in ("", "NaN", "#DIV/0!")
        ),
        (B.replace("3e-5,1e-5,0", "n/a,n/a,n/a") + "0.001,0,0", "row 1, column 1"),
        ("G3,G1,G9\n" + B, 'the label "G3" stands where unit 1 belongs'),
        ("B (x 10^-5)\n3,1,0\n1,9,0\n0,0,12", "row 1: .* scales the coefficients"),
    ],
)
def test_refusals(saved, text, words):
    with pytest.raises(InputError, match=words):
        load_system("valve3", losses=saved(text))


@pytest.mark.parametrize(
    ("text", "words"),
    [(f"B (p.u.)\n{B}", "a label says so"), (B + "1.1,-1.1,-1.1", "deliver less")],
)
def test_other_signs_of_per_unit_coefficients(saved, text, words):
    with pytest.raises(InputError, match=words):
        load_system("valve3", losses=saved(text))
    assert load_system("valve3", losses=saved(text), loss_base=1).losses.b[0, 0] == 3e-5


def test_one_workbook_holds_units_losses_and_demand(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "all.xlsx"
    sheets = {"Plants": [["pmax", "b"], [90, 1]], "Day": [["hour", "load"], [1, 50]], "x": [[1e-4]]}
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    with pytest.raises(InputError, match='call the one with the coefficients "losses"'):
        load_system(path, path, path)
    book["x"].title = "losses"
    book.save(path)
    system = load_system(path, path, path)
    assert (system.demand, system.losses.b.tolist()) == ((50,), [[1e-4]])
