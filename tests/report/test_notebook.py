from fuzzyctl.report.notebook import MAX_COLUMNS, MAX_ROWS, html_table


def test_text_stays_text():
    table = html_table(["<i>"], [["<b>&"], [None], [1 / 3]], "<u>")
    assert "<caption>&lt;u&gt;</caption>" in table
    assert "<th>&lt;i&gt;</th>" in table
    assert "<td>&lt;b&gt;&amp;</td></tr><tr><td></td></tr><tr><td>0.3333333</td>" in table


def test_a_long_table_keeps_its_ends_and_states_its_size():
    table = html_table(["h"] * 100, ([row] * 100 for row in range(1000)), "Day")
    assert "Day (1,000 rows × 100 columns)" in table
    assert table.count("<td>") == (MAX_ROWS + 1) * (MAX_COLUMNS + 1)
    assert [f"<td>{row}</td>" in table for row in (0, 500, 999)] == [True, False, True]
