"""The report of one calculation."""

from reldb.analyses.calc.result import CalcResult
from reldb.analyses.calc.route.view import is_drawn
from reldb.analyses.calc.view import inputs_table
from reldb.reporting.contents import Contents
from reldb.reporting.view.plan import Chapter, Plan
from reldb.wording import Language


def plan(contents: Contents, say: Language) -> Plan:
    found = contents.parts["calculation"]
    assert isinstance(found, CalcResult)
    name = say(f"{found.calculation}.title")
    stored = sum(bool(item.source) for item in found.inputs)
    defaults = sum(item.default for item in found.inputs)
    inputs = say(
        "report.inputs", given=len(found.inputs) - stored - defaults, stored=stored, defaults=defaults
    )
    # A route's view leaves out what its case file shows, which a report's reader does not have.
    unlisted = [item for item in found.inputs if found.calculation == "route" and not is_drawn(item)]
    return Plan(
        title=name,
        subject=found.title or say("report.title.calculation"),
        facts=[(say("report.fact.inputs"), inputs)],
        chapters=[
            Chapter(say("report.chapter.calculation"), ["calculation"], closing=[inputs_table(unlisted, say)])
        ],
        page_one={"calculation": 10},
        caveats=[say("report.calculation.assumed")],
    )
