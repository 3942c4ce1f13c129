import datetime as dt
import json

import numpy as np
import pytest
from scipy import stats

from reldb.errors import NoDataError, ReldbError
from reldb.render.blocks import Figure, Paragraph, blocks_of
from reldb.render.figures import figure_bytes
from reldb.wording import LANGUAGES, Language


def mill(name, values, grade="K52", per_heat=1, **fields):
    return [
        {
            "certificate": f"{name}-{grade}-{place // per_heat}",
            "manufacturer": name,
            "heat": f"{grade}{place // per_heat}",
            "grade": grade,
            "yield_mpa": round(float(value), 3),
            **{field: made(place, value) for field, made in fields.items()},
        }
        for place, value in enumerate(values)
    ]


def normal(mean, sd, n):
    """Evenly spaced quantiles in a shuffled order: a sample with no bad luck in it."""
    return np.random.default_rng(n).permutation(stats.norm.ppf((np.arange(n) + 0.5) / n, mean, sd)).round(3)


def codes(result):
    return {warning.code for warning in result.warnings}


def findings(result):
    blocks = blocks_of(result, Language())
    return " ".join(
        block.text for block in blocks if isinstance(block, Paragraph) and block.tone == "finding"
    )


def test_one_mill_matches_the_textbook_formulas(db, load):
    values = normal(390, 20, 60)
    load("certificates", mill("A", values))
    (group,) = db.compare().groups
    sd = values.std(ddof=1)
    assert (group.specified_minimum, group.standard, group.below_minimum) == (
        353,
        "GOST 20295-85",
        np.sum(values < 353),
    )
    assert group.ppk == pytest.approx((390 - 353) / (3 * sd))
    factor = stats.nct.ppf(0.95, 59, stats.norm.ppf(0.95) * 60**0.5) / 60**0.5
    assert group.lower_tolerance_limit == pytest.approx(390 - factor * sd)
    assert group.distribution_free_limit == values.min()
    assert group.expected_share["normal"] == pytest.approx(stats.norm.cdf(353, 390, sd))
    cut = stats.truncnorm((values.min() - 390) / sd, (values.max() - 390) / sd, 390, sd)
    assert group.expected_share["normal_truncated"] == pytest.approx(cut.cdf(353))
    assert group.normal_tenable


def test_a_result_equal_to_the_minimum_passes(db, load):
    load("certificates", mill("A", [352.9, 353, 360, 370, 380]))
    assert db.compare().groups[0].below_minimum == 1


def test_many_specimens_of_few_heats_prove_no_difference(db, load):
    first, second = np.repeat(normal(400, 15, 6), 20), np.repeat(normal(410, 15, 6), 20)
    load("certificates", mill("A", first, per_heat=20) + mill("B", second, per_heat=20))
    result = db.compare()
    assert stats.ttest_ind(first, second).pvalue < 1e-5
    assert result.differences[0].level.p_value == pytest.approx(
        stats.ttest_ind(first[::20], second[::20]).pvalue
    )
    assert [(group.rank_best, group.rank_worst) for group in result.groups] == [(1, 2), (1, 2)]
    assert "no ranking" in findings(result)


def test_mills_are_ranked_only_as_far_as_the_data_allow(db, load):
    mills = {
        "A": normal(420, 10, 60),
        "B": normal(421, 10, 61),
        "C": normal(420, 30, 62),
        "D": [450, 452, 455],
    }
    load("certificates", [row for name, values in mills.items() for row in mill(name, values)])
    result = db.compare()
    assert [(g.rank_best, g.rank_worst) for g in result.groups] == [(1, 2), (1, 2), (3, 3), (None, None)]
    assert result.pairs == 3 and "too-few" in codes(result)
    wider = result.differences[1]
    assert (wider.first, wider.second) == ("A", "C")
    assert wider.spread.significant and not wider.level.significant and not wider.shape.significant
    assert wider.spread.low < 1 / 3 < wider.spread.high
    assert "C scatters 3.0 times" in findings(result)


def test_two_humps_differ_in_shape_from_a_normal_law_of_equal_mean_and_spread(db, load):
    humped = np.concatenate([normal(380, 5, 40), normal(420, 5, 41)])
    load("certificates", mill("Humped", humped) + mill("Plain", normal(humped.mean(), humped.std(), 80)))
    result = db.compare()
    (pair,) = result.differences
    assert (pair.level.significant, pair.spread.significant, pair.shape.significant) == (False, False, True)
    assert [group.normal_tenable for group in result.groups] == [False, True]
    assert result.groups[0].expected_share["gram_charlier"] is None


def test_grades_are_never_pooled_but_spellings_of_one_grade_are(db, load):
    rows = mill("A", normal(400, 10, 8), "X52") + mill("A", normal(400, 10, 9), "L360")
    rows += mill("A", normal(520, 10, 10), "X70") + mill("B", normal(520, 10, 11), "Mystery")
    load("certificates", rows)
    result = db.compare()
    assert {(g.name, g.grade, g.n, g.specified_minimum) for g in result.groups} == {
        ("A", "X52", 17, 360),
        ("A", "X70", 10, 485),
        ("B", "Mystery", 11, None),
    }
    assert not result.differences
    assert {"same-grade", "several-grades", "no-minimum"} <= codes(result)
    assert db.compare(by="grade").pairs == 6
    assert "one-limit" in codes(db.compare(minimum=360))


def test_a_specification_typed_in_two_cases_is_one_group(db, load):
    load("certificates", mill("A", [400, 410], specification=lambda place, _: ("API 5L", "api 5l")[place]))
    assert [(group.name, group.n) for group in db.compare(by="specification").groups] == [("API 5L", 2)]


def test_equal_heat_numbers_of_two_mills_are_two_heats(db, load):
    made = {"made": lambda *_: "2021-05-01"}
    load(
        "certificates", mill("A", [400, 401], per_heat=2, **made) + mill("B", [420, 422], per_heat=2, **made)
    )
    assert [(group.name, group.heats) for group in db.compare(by="year").groups] == [("2021", 2)]
    assert [group.name for group in db.compare(by="heat").groups] == ["K520 (A)", "K520 (B)"]


def test_drift_is_the_least_squares_slope_of_the_heat_means(db, load):
    days = np.repeat(np.arange(20) * 100, 2)
    values = (420 - 4 * days / 365.25 + normal(0, 3, 40)).round(3)
    made = {"made": lambda place, _: dt.date(2015, 1, 1) + dt.timedelta(int(days[place]))}
    load("certificates", mill("A", values, per_heat=2, **made))
    result = db.compare()
    (slope, _), covariance = np.polyfit(days[::2] / 365.25, values.reshape(-1, 2).mean(axis=1), 1, cov=True)
    p = 2 * stats.t.sf(abs(slope) / covariance[0, 0] ** 0.5, 18)
    drift = result.groups[0].drift
    assert (drift.per_year, drift.p_adjusted) == pytest.approx((slope, p), rel=1e-6, abs=0)
    assert "A fell by" in findings(result)


def test_gaps_in_the_certificates_are_warned_of(db, load):
    load(
        "certificates",
        "certificate,manufacturer,impact_energy_j,impact_temperature_c\n1,A,60,0\n1,A,62,0\n2,A,31,-40\n3,A,,\n",
    )
    result = db.compare(property="impact")
    assert (result.n, result.groups[0].heats) == (3, 2)
    assert codes(result) == {"missing-values", "no-heats", "mixed-temperatures", "too-few"}


def test_a_maximum_turns_every_figure_round(db, load):
    tensile = {"tensile_mpa": lambda *_: 500}
    load(
        "certificates", mill("A", normal(440, 10, 60), **tensile) + mill("B", normal(400, 10, 60), **tensile)
    )
    high, low = db.compare(property="yield_ratio", maximum=0.9).groups
    assert high.ppk == pytest.approx(0.02 / (3 * high.sd))
    assert (high.above_maximum, high.below_minimum) == (np.sum(normal(440, 10, 60) > 450), None)
    assert high.expected_share["normal"] == pytest.approx(stats.norm.sf(0.9, 0.88, high.sd))
    assert high.distribution_free_limit == high.max
    assert (low.rank_worst, high.rank_best) == (1, 2)


def test_own_minimums_are_stored_under_every_spelling_and_can_be_reset(db, load, cli):
    load("certificates", mill("A", normal(400, 10, 8), "17Г1С"))
    assert "unchecked-minimum" in codes(db.compare())
    assert cli.json("grades", "17g1s", "--yield", 345)["grades"][0]["tensile_mpa"] == 510
    result = db.compare()
    assert (result.groups[0].specified_minimum, result.groups[0].standard) == (345, None)
    assert "unchecked-minimum" not in codes(result)
    assert "your own" in cli("grades").stdout
    db.grades("17Г1С", reset=True)
    assert db.compare().groups[0].specified_minimum == 353


@pytest.mark.parametrize(
    ("words", "named"),
    [
        (["compare", "--property", "yeild_mpa"], "Did you mean 'yield_mpa'"),
        (["compare", "--property", "heat"], "--property"),
        (["compare", "--by", "manufacturers"], "Did you mean 'manufacturer'"),
        (["compare", "--minimum", "52"], "in MPa"),
        (["compare", "--minimum", "nan"], "in MPa"),
        (["compare", "--property", "yield_ratio", "--maximum", "90"], "as a fraction"),
        (["compare", "--minimum", "350", "--maximum", "500"], "not both"),
        (["compare", "mills"], "certificates"),
        (["compare", "welds", "--minimum", "1"], "Leave out"),
        (["grades", "Mystery"], "--yield"),
        (["grades", "Mystery", "--yield", "300"], "--tensile"),
        (["grades", "X52", "--yield", "52"], "in MPa"),
        (["grades", "X52", "--yield", "600"], "exceeds"),
        (["grades", "X52", "--reset"], "no minimums"),
        (["grades", "--yield", "300"], "Name the grade"),
        (["compare", "--minimum", "52", "--lang", "ru"], "от 140 до 1500 МПа"),
        (["grades", "Mystery", "--lang", "uk"], "норми невідомі"),
    ],
)
def test_a_mistake_is_refused_with_its_cure(load, cli, words, named):
    load("certificates", mill("A", [400, 410]))
    done = cli(*words)
    assert done.exit_code == 1 and named in done.stderr


def test_absent_records_are_no_data(db, load):
    load("certificates", mill("A", [400, 410]))
    for options in ({"property": "elongation"}, {"kind": "welds"}, {"where": {"manufacturer": "Z"}}):
        with pytest.raises(NoDataError):
            db.compare(**options)
    with pytest.raises(ReldbError, match="manufacturer"):
        db.compare(by="manufaturer")


@pytest.mark.parametrize("by", ["manufacturer", "heat", "year", "specification"])
def test_awkward_groups_give_finite_json_and_a_view_in_every_language(db, load, by):
    rows = mill("_One $x$", [400]) + mill("Copied", [353] * 25) + mill("Nearly", [400] * 24 + [410])
    rows += mill("One heat", normal(400, 5, 6), per_heat=6) + mill("Ungraded", normal(400, 9, 7), grade="")
    rows += mill(
        "Sound", normal(400, 30, 30), made=lambda place, _: f"{2000 + place // 10}-03-{1 + place:02}"
    )
    load("certificates", rows)
    result = db.compare(by=by)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["n"] == len(rows)
    assert len(result.to_frame()) == len(result.groups)
    for code in LANGUAGES:
        blocks = blocks_of(result, Language(code))
        assert "nan" not in " ".join(repr(block) for block in blocks if not isinstance(block, Figure))
    for block in blocks:
        if isinstance(block, Figure):
            assert figure_bytes(block, Language("uk"), "svg")


@pytest.mark.parametrize("heats", [1, 25])
def test_the_textbook_limit_stands_beside_the_one_that_allows_for_heats(db, load, heats):
    values = np.repeat(normal(400, 15, heats), 4) + np.tile([-3, -1, 1, 3], heats)
    load("certificates", mill("A", values, per_heat=4))
    result, n = db.compare(), 4 * heats
    (group,) = result.groups
    factor = stats.nct.ppf(0.95, n - 1, stats.norm.ppf(0.95) * n**0.5) / n**0.5
    textbook = values.mean() - factor * values.std(ddof=1)
    assert group.ignoring_heats.lower_tolerance_limit == pytest.approx(textbook)
    assert group.lower_tolerance_limit is None if heats == 1 else group.lower_tolerance_limit < textbook
    assert any("textbook" in getattr(block, "text", "") for block in blocks_of(result, Language()))
