"""The failure report, with the register of the counted acts."""

from reldb.analyses.rates.result import RatesResult
from reldb.render.pdf.document import Section
from reldb.report_parts import Contribution, OpenDatabase, Part, Request
from reldb.reporting.analyses import from_analyses
from reldb.reporting.contents import Contents
from reldb.reporting.kinds import Kind
from reldb.reporting.register import register_of
from reldb.reporting.view.acts import register_table
from reldb.wording import Language


def _compute(db: OpenDatabase, request: Request, say: Language) -> list[Contribution]:
    contributions = from_analyses(db, request, say)
    rates = next(part for item in contributions for part in item.parts if part.name == "rates")
    attached = [Part("register", register_of(found.acts))] if (found := rates.found(RatesResult)) else []
    return [*contributions, Contribution(attached=attached)]


def _finish(contents: Contents, say: Language) -> Contribution:
    table = register_table(contents, say("report.register.table"), say)
    return Contribution(appendices=[Section(say("report.register"), table, appendix=True)])


KIND = Kind(
    options=("where", "start", "end", "by", "segment", "target_rate"), compute=_compute, finish=_finish
)
