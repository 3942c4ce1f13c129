import math

from reldb.analyses.calc.case import COMMON_KEYS, Case
from reldb.analyses.calc.quantities import Quantity
from reldb.analyses.calc.random_input import random_input
from reldb.analyses.calc.result import verdict_between
from reldb.analyses.calc.soil.result import AtLength, SoilResult, Stiffness, Strength
from reldb.pipe.soil import SMALL_COUNT, Bedding, Excursions, excursions, ring_inertia, spectral_moments
from reldb.results import notice
from reldb.wording import text

_KEYS = (
    *("length", "lengths", "bending_stiffness", "section_modulus", "outer_diameter", "wall", "modulus"),
    *("effective_width", "load", "subgrade_modulus", "spectrum_decay", "spectrum_frequency", "heterogeneity"),
    *("yield_strength", "deflection_limit", "target_reliability", *COMMON_KEYS),
)
_LENGTH = Quantity("m", 0.1, 5e7)
# The default `lengths`, as multiples of the case's length.
_TABLE_RATIOS = (0.1, 0.2, 0.5, 1, 2, 5, 10)
# The spectral moments that give the variances of the bending moment and of the deflection.
_STRENGTH_ORDER, _STIFFNESS_ORDER = 4, 0


def soil(case: Case) -> SoilResult:
    case.allow(*_KEYS)
    length = case.value("length", quantity=_LENGTH)
    stiffness_knm2, modulus_cm3 = _beam(case)
    bed = Bedding(
        bending_stiffness=stiffness_knm2 * 1e3,
        effective_width=case.value("effective_width") / 1e3,
        load=case.value("load") * 1e3,
        subgrade_modulus=case.value("subgrade_modulus") * 1e6,
        spectrum_decay=case.value("spectrum_decay"),
        spectrum_frequency=case.value("spectrum_frequency"),
        heterogeneity=case.value("heterogeneity"),
    )
    steel = random_input(case, "yield_strength", laws=False)
    moments = spectral_moments(bed)
    moment_sd, deflection_sd_mm = bed.bending_stiffness * math.sqrt(moments[4]), 1e3 * math.sqrt(moments[0])
    # cm³ × MPa is N·m.
    strength_beta = modulus_cm3 * steel.mean / math.hypot(modulus_cm3 * steel.sd, moment_sd)
    stiffness_beta = case.value("deflection_limit") / deflection_sd_mm

    def checks(span: float) -> tuple[Excursions, Excursions]:
        strength = excursions(moments, _STRENGTH_ORDER, strength_beta, span)
        return strength, excursions(moments, _STIFFNESS_ORDER, stiffness_beta, span)

    strength, stiffness = checks(length)
    if max(strength.expected_excursions, stiffness.expected_excursions) > SMALL_COUNT:
        case.warn(notice("soil.not-small"))
    if None in (strength.characteristic_maximum, stiffness.characteristic_maximum):
        case.warn(notice("soil.short-pipe"))
    spans = (
        case.numbers("lengths", _LENGTH) if "lengths" in case else [length * ratio for ratio in _TABLE_RATIOS]
    )
    target, q = case.optional("target_reliability"), max(strength.q, stiffness.q)
    return SoilResult(
        verdict=None if target is None else verdict_between(q, q, target),
        length_m=length,
        bending_stiffness_knm2=stiffness_knm2,
        section_modulus_cm3=modulus_cm3,
        target_reliability=target,
        spectral_moments={f"m{order}": moment for order, moment in moments.items()},
        strength=Strength(moment_sd_knm=moment_sd / 1e3, **vars(strength)),
        stiffness=Stiffness(deflection_sd_mm=deflection_sd_mm, **vars(stiffness)),
        lengths=tuple(_at_length(span, *checks(span)) for span in sorted({length, *spans})),
    )


def _beam(case: Case) -> tuple[float, float]:
    """EI in kN·m² and W in cm³: as given, or else those of the ring."""
    if "bending_stiffness" in case:
        case.forbid("modulus", because=text("soil.modulus-unused"))
        if "section_modulus" in case:
            case.forbid("outer_diameter", "wall", because=text("soil.geometry-unused"))
            return case.value("bending_stiffness"), case.value("section_modulus")
    case.require("outer_diameter", text("soil.add-geometry"))
    outer, wall = case.value("outer_diameter"), case.value("wall")
    case.check_wall(outer, wall)
    inertia = ring_inertia(outer, wall)
    stiffness = case.optional("bending_stiffness") or case.value("modulus") * inertia / 1e9
    return stiffness, case.optional("section_modulus") or 2 * inertia / outer / 1e3


def _at_length(length: float, strength: Excursions, stiffness: Excursions) -> AtLength:
    return AtLength(
        length_m=length,
        strength_q=strength.q,
        strength_rice_q=strength.rice_q,
        stiffness_q=stiffness.q,
        stiffness_rice_q=stiffness.rice_q,
    )
