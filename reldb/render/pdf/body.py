"""Sections as flowables, with their headings, tables and figures numbered."""

from collections.abc import Iterator, Sequence
from itertools import count, pairwise
from typing import Any

from reportlab.platypus import CondPageBreak, Flowable, PageBreak
from reportlab.platypus import Table as Layout

from reldb.render.blocks import Block, Facts, Figure, Formula, Heading, Paragraph, Table
from reldb.render.pdf.document import Section, SignOff
from reldb.render.pdf.flowables import FigureSpace, NumberedHeading, height_of, layout
from reldb.render.pdf.table import TextTable, text_table
from reldb.render.pdf.theme import colour, font, paragraph, shortened
from reldb.wording import MISSING, Language

_A_FEW_LINES = 80
_LONGEST_LEAD = 400


def finding(text: str) -> Flowable:
    return paragraph(text, "finding", bullet="▪", leftIndent=12)


def caveat(text: str) -> Flowable:
    mark: dict[str, Any] = {"bulletColor": colour("caution"), "bulletFontName": font("bold")}
    return paragraph(text, "caveat", bullet="!", leftIndent=12, bulletIndent=1, **mark)


def _introduces(block: Block | SignOff) -> bool:
    """Whether it is a short paragraph which, under a heading, is kept on one page with what follows."""
    return (
        isinstance(block, Paragraph) and block.tone in ("plain", "note") and len(block.text) < _LONGEST_LEAD
    )


class Body:
    """The sections as `flowables` for a frame of this size. `headings` lists those for the contents."""

    def __init__(
        self, sections: Sequence[Section], say: Language, width: float, height: float, first_figure: int = 1
    ) -> None:
        self._say, self._width, self._height = say, width, height
        self._tables, self._figures = count(1), count(first_figure)
        self.headings: list[NumberedHeading] = []
        self.flowables: list[Flowable] = []
        numbers, letters = count(1), iter(say("report.appendix-letters"))
        for section in sections:
            if section.appendix:
                self.flowables.append(PageBreak())
            self._add_section(section, next(letters) if section.appendix else str(next(numbers)))
            if any(isinstance(block, SignOff) for block in section.blocks):
                self._keep_with_last_table()

    def _keep_with_last_table(self) -> None:
        """Keeps the signatures on one page with the table of source files."""
        start = max((n for n, item in enumerate(self.flowables) if isinstance(item, TextTable)), default=0)
        drawn = [item for item in self.flowables[start:] if not isinstance(item, CondPageBreak)]
        # The spaces on either side of a conditional break add up, where elsewhere they would merge.
        needed = height_of(drawn, self._width) + sum(item.getSpaceAfter() for item in drawn)
        if needed < self._height * 0.6:
            self.flowables.insert(start, CondPageBreak(needed))

    def _add_section(self, section: Section, number: str) -> None:
        subsections = count(1)
        waiting: list[Flowable] = [self._heading(number, section.title, 1)]
        for before, block in pairwise([Heading(section.title), *section.blocks]):
            if isinstance(before, Heading) and _introduces(block):
                waiting += self._flowables(block)
            elif isinstance(block, Heading) and block.level <= 2:
                waiting.append(self._heading(f"{number}.{next(subsections)}", block.text, 2))
            elif isinstance(block, Heading):
                waiting.append(paragraph(block.text, "heading-3"))
            elif made := list(self._flowables(block)):
                self._add_under(waiting, made)
                waiting = []
        if waiting:
            self._add_under(waiting[:-1], waiting[-1:])

    def _heading(self, number: str, text: str, level: int) -> NumberedHeading:
        self.headings.append(NumberedHeading(number, text, level))
        return self.headings[-1]

    def _add_under(self, headings: list[Flowable], made: list[Flowable]) -> None:
        """Headings move to the next page unless the start of what they head fits under them."""
        if headings:
            above = sum(
                item.wrap(self._width, self._height)[1] + item.getSpaceBefore() + item.getSpaceAfter()
                for item in headings
            )
            needed = above + made[0].getSpaceBefore() + self._opening_height(made[0])
            self.flowables += [CondPageBreak(min(needed, self._height - 1)), *headings]
        self.flowables += made

    def _opening_height(self, flowable: Flowable) -> float:
        if isinstance(flowable, TextTable):
            return flowable.opening_height()
        if isinstance(flowable, CondPageBreak):
            return float(flowable.height)
        if isinstance(flowable, FigureSpace):
            return flowable.wrap(self._width, 0)[1]
        return flowable.wrap(self._width, self._height)[1] if isinstance(flowable, Layout) else _A_FEW_LINES

    def _flowables(self, block: Block | SignOff) -> Iterator[Flowable]:
        if isinstance(block, Paragraph) and block.text:
            special = {"finding": finding, "caveat": caveat}.get(block.tone)
            yield special(block.text) if special else paragraph(block.text, block.tone)
        elif isinstance(block, Facts) and block.rows:
            yield text_table(None, block.rows, self._width, text_columns=2)
        elif isinstance(block, Table) and block.rows:
            yield self._table(block)
        elif isinstance(block, Figure):
            yield FigureSpace(block, next(self._figures), self._say, self._width, self._height - 90)
        elif isinstance(block, Formula):
            yield from self._formula(block)
        elif isinstance(block, SignOff):
            yield self._sign_off(block)

    def _table(self, table: Table) -> TextTable:
        """Columns that hold nothing are left out."""
        number = next(self._tables)
        kept = [
            n
            for n in range(len(table.headers))
            if not n or any(row[n] not in ("", MISSING) for row in table.rows)
        ]
        return text_table(
            [table.headers[n] for n in kept],
            [[row[n] for n in kept] for row in table.rows],
            self._width,
            text_columns=sum(n < table.text_columns for n in kept),
            caption=paragraph(self._say("report.table", number=number, caption=table.caption), "caption"),
            continued=paragraph(self._say("report.table-continued", number=number), "caption"),
        )

    def _formula(self, formula: Formula) -> Iterator[Flowable]:
        label = paragraph(formula.label, "step")
        working = [
            paragraph(text, name, powers=True, leftIndent=14)
            for name, text in (("symbols", formula.symbols), ("filled", formula.filled))
        ]
        height = sum(part.wrap(self._width, 0)[1] + part.getSpaceBefore() for part in (label, *working))
        yield from (CondPageBreak(min(height + 6, self._height / 4)), label, *working)

    def _sign_off(self, block: SignOff) -> Layout:
        blank = [paragraph("", "plain")] * 3
        rows = [[paragraph(shortened(block.statement, 400), "plain"), *blank]]
        rows.append([paragraph(header, "note") for header in block.headers])
        rows += [[paragraph(role, "plain"), *blank] for role in block.roles]
        return layout(
            rows,
            [share * self._width for share in (0.2, 0.38, 0.26, 0.16)],
            ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
            ("SPAN", (0, 0), (-1, 0)),
            ("LEFTPADDING", (0, 0), (0, 0), 0),
            ("BOTTOMPADDING", (0, 0), (0, 0), 8),
            ("BACKGROUND", (0, 1), (-1, 1), colour("tint")),
            ("GRID", (0, 1), (-1, -1), 0.4, colour("rule")),
            rowHeights=[None, 18, *[28] * len(block.roles)],
            splitByRow=0,
        )
