import numpy as np
import pytest
from scipy import stats

from reldb.render.blocks import Figure, blocks_of
from reldb.render.figures import figure_bytes
from reldb.wording import LANGUAGES, Language


def segment(name, clean, depths, defect_type="slag"):
    """Weld numbers repeat between segments, as they do in the field."""
    rows = [{"defect_type": defect_type, "length_mm": 10, "depth_mm": depth} for depth in depths] + [
        {}
    ] * clean
    return [{"segment": name, "weld": f"W{place}", **row} for place, row in enumerate(rows)]


DEEP, SHALLOW = np.linspace(2, 4, 20).round(2), np.linspace(0.5, 2, 6).round(2)


@pytest.fixture
def welds(load):
    second_defect = {
        "segment": "A",
        "weld": "W0",
        "defect_type": "porosity",
        "length_mm": 3,
        "repaired": "yes",
    }
    load("welds", [*segment("A", 80, DEEP), second_defect, *segment("B", 194, SHALLOW)])


def test_rates_count_welds_once_and_match_scipy_exact_tests(db, welds):
    result = db.compare(by="segment")
    first, second = result.groups
    assert (first.welds, first.defective, first.defects, first.repaired) == (100, 20, 21, 1)
    assert (result.overall.welds, result.overall.defective, first.share_elsewhere) == (300, 26, 0.03)
    assert (second.share_low, second.share_high) == pytest.approx(
        tuple(stats.binomtest(6, 200).proportion_ci())
    )
    assert first.p_adjusted == pytest.approx(stats.fisher_exact([[20, 80], [6, 194]]).pvalue)


def test_sizes_match_scipy_welch_on_logarithms(db, welds):
    depth = db.compare("welds").groups[0].depth_mm
    assert (depth.n, depth.max) == (20, 4)
    assert depth.ratio == pytest.approx(stats.gmean(DEEP) / stats.gmean(SHALLOW))
    assert depth.p_adjusted == pytest.approx(
        stats.ttest_ind(np.log(DEEP), np.log(SHALLOW), equal_var=False).pvalue
    )


def test_choosing_defects_keeps_every_inspected_weld_in_the_denominator(db, welds):
    by_type = db.compare(by="defect_type").groups
    assert [(group.name, group.defective, group.welds) for group in by_type] == [
        ("porosity", 1, 300),
        ("slag", 26, 300),
    ]
    chosen = db.compare("welds", where={"defect_type": "porosity"}).groups
    assert [(group.defective, group.welds) for group in chosen] == [(1, 100), (0, 200)]


def test_a_register_of_defects_alone_gives_no_rate(load, cli):
    load("welds", segment("A", 0, DEEP))
    assert "the defect rate is unknown" in cli("compare", "welds").stdout
    assert [warning["code"] for warning in cli.json("compare", "welds")["warnings"]] == ["no-clean-welds"]


def test_a_named_defect_without_a_size_is_warned_of(db, load):
    load("welds", [*segment("A", 3, DEEP), {"segment": "A", "weld": "X1", "defect_type": "crack"}])
    result = db.compare("welds")
    assert (result.overall.defective, [warning.code for warning in result.warnings]) == (
        20,
        ["unsized-defects"],
    )


def test_clean_welds_alone_bound_the_rate(db, load):
    load("welds", segment("A", 30, []))
    result = db.compare(by="defect_type")
    assert result.overall.share_high == pytest.approx(1 - 0.025 ** (1 / 30))
    assert "0 of 30" in blocks_of(result, Language())[1].text


@pytest.mark.parametrize("by", ["segment", "defect_type", "year", "repaired"])
def test_the_view_works_in_every_language(db, welds, by):
    result = db.compare("welds", by=by)
    for code in LANGUAGES:
        blocks = blocks_of(result, Language(code))
        assert "300" in blocks[1].text
    assert all(figure_bytes(block, Language(), "svg") for block in blocks if isinstance(block, Figure))
