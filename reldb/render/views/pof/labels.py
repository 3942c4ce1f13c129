"""Words that the text and the figures of a probability of failure share."""

from reldb.analyses.pof.results import PofResult
from reldb.render.views.selection import conditions
from reldb.wording import MISSING, Language


def interval(low: float | None, high: float | None, say: Language) -> str:
    return MISSING if high is None else say("pof.range", low=low, high=high)


def subject(result: PofResult, say: Language) -> str:
    """The segment, and whatever makes this other than the segment as it stands."""
    if not result.what_if:
        return say("pof.subject", segment=result.segment)
    return say(
        "pof.subject.what-if", segment=result.segment, wall=result.wall_mm, pressure=result.max_pressure_mpa
    )


def event(result: PofResult, say: Language) -> str:
    return say(f"pof.event.{result.load}", strength=say(f"pof.limit.{result.strength_field}"))


def certificates(result: PofResult, say: Language) -> str:
    return conditions(result.selection.undated(), say) or say("pof.all-certificates")
