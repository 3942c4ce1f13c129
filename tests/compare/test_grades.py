import pytest

from reldb.pipe.grades import Grade, find_grade

MPA_PER_KSI = 6.894757


@pytest.mark.parametrize(
    ("written", "name"),
    [
        *((text, "X52") for text in ("X52", "x-52", "Х52", "L360", "L360NB", "API 5L X52", "X52M PSL2")),
        *((text, "X52") for text in ("L360 or X52", "X52/L360QS", "ISO 3183 L360ME")),
        *((text, "17G1S") for text in ("17G1S", "17Г1С", "17Г1C", "сталь 17г1с", "17Г1С (К52)")),
        *((text, "K52") for text in ("K52", "К52", "класс прочности К 52")),
        ("17Г1С-У", "17G1S-U"),
        ("API 5L Gr. B", "B"),
        ("API 5L A25", "A25"),
    ],
)
def test_a_grade_is_found_under_its_usual_spellings(written, name):
    assert find_grade(written).name == name


@pytest.mark.parametrize(
    "written", [None, "", "API 5L", "X520", "X5", "A106 B", "B/X42", "17Г1С К55", "X52CrMo", "K52M", "20"]
)
def test_an_unknown_or_contradictory_grade_is_not_guessed(written):
    assert find_grade(written) is None


@pytest.mark.parametrize("ksi", [42, 46, 52, 56, 60, 65, 70, 80])
def test_an_api_grade_carries_its_yield_in_both_its_names(ksi):
    grade = find_grade(f"X{ksi}")
    assert grade.yield_mpa == pytest.approx(ksi * MPA_PER_KSI, abs=4.5)
    assert find_grade(f"L{grade.yield_mpa:.0f}") == grade


@pytest.mark.parametrize("kgf_per_mm2", [34, 38, 42, 50, 52, 54, 55, 56, 58, 60])
def test_a_k_class_carries_its_tensile_strength_in_its_name(kgf_per_mm2):
    assert find_grade(f"K{kgf_per_mm2}").tensile_mpa == pytest.approx(kgf_per_mm2 * 9.80665, abs=5.5)


def test_an_override_replaces_a_grade_under_all_its_names_and_adds_new_ones():
    mine = [Grade("L360", 358, 455), Grade("Сталь 20", 245, 412)]
    assert find_grade("API 5L X52", mine).yield_mpa == 358
    assert find_grade("сталь 20", mine).tensile_mpa == 412
    assert find_grade("X60", mine).yield_mpa == 415
