"""The limits of the rules for a building's period."""

from support import hvsr
from support.zonation import rows, write_table


def test_a_building_beyond_eurocodes_rule_gets_a_note(real_survey, tmp_path):
    towers = write_table(tmp_path / "b.csv", lon=[-87.534] * 3, lat=[41.654] * 3, height=[12, 40, 120])
    run = hvsr(
        "resonance",
        real_survey,
        "--buildings",
        towers,
        "--height-field",
        "height",
        "--rule",
        "concrete-frame",
        "-o",
        tmp_path / "a.csv",
    )
    assert [row["note"] for row in rows(tmp_path / "a.csv")] == ["", "", "over 40 m, where the rule ends"]
    assert "rule ends at 40 m" in run.err
