"""The summary on page one, which never runs onto a second page."""

from dataclasses import dataclass
from io import BytesIO

from reportlab.lib.enums import TA_CENTER, TA_RIGHT
from reportlab.platypus import Flowable, HRFlowable, Image, KeepInFrame, Spacer

from reldb.render.blocks import Figure
from reldb.render.pdf.body import caveat, finding
from reldb.render.pdf.document import Imprint, Summary
from reldb.render.pdf.flowables import FigureSpace, height_of, layout
from reldb.render.pdf.table import text_table
from reldb.render.pdf.theme import colour, paragraph, shortened
from reldb.wording import Language

_LOGO_WIDTH, _LOGO_HEIGHT = 130, 36
_FEWEST_FINDINGS = 3
_FEWEST_CAVEATS = 3
_LONGEST_SENTENCE = 900


@dataclass(frozen=True)
class Front:
    flowables: list[Flowable]
    findings: frozenset[str]
    figure: Figure | None


def front_page(summary: Summary, imprint: Imprint, say: Language, width: float, height: float) -> Front:
    """The last findings and caveats are dropped until the page fits. A line then says where to find them."""
    facts = [(label, shortened(value, 240)) for label, value in summary.facts]
    opening = [
        *_masthead(imprint, say, width),
        paragraph(summary.title, "title"),
        paragraph(shortened(summary.subject, 200), "subject"),
        text_table(None, facts, width, text_columns=2, label_share=0.1),
        *_key_figures(summary, width),
        *_rulings(summary, say, width),
    ]
    findings, caveats = min(len(summary.findings), 12), min(len(summary.caveats), 10)
    while True:
        page = [*opening, *_sentences(summary, say, findings, caveats)]
        if height_of(page, width) <= height or (findings <= _FEWEST_FINDINGS and caveats <= _FEWEST_CAVEATS):
            figure = _figure(summary, page, say, width, height)
            return Front(
                [KeepInFrame(width, height, page, mode="shrink"), *figure],
                frozenset(shortened(text, _LONGEST_SENTENCE) for text in summary.findings[:findings]),
                summary.figure if figure else None,
            )
        if findings > max(caveats + 2, _FEWEST_FINDINGS) or caveats <= _FEWEST_CAVEATS:
            findings -= 1
        else:
            caveats -= 1


def _figure(
    summary: Summary, page: list[Flowable], say: Language, width: float, height: float
) -> list[Flowable]:
    if not summary.figure:
        return []
    space = FigureSpace(summary.figure, 1, say, width, height)
    spare = height - height_of(page, width) - 24
    return [Spacer(0, 6), space] if space.wrap(width, spare)[1] <= spare else []


def _sentences(summary: Summary, say: Language, findings: int, caveats: int) -> list[Flowable]:
    made: list[Flowable] = []
    for name, sentences, shown, inside, make in (
        ("findings", summary.findings, findings, 0, finding),
        ("caveats", summary.caveats, caveats, summary.minor_caveats, caveat),
    ):
        if sentences:
            made.append(paragraph(say(f"report.{name}"), "summary-heading"))
            made += [make(shortened(sentence, _LONGEST_SENTENCE)) for sentence in sentences[:shown]]
        if sentences and (left := len(sentences[shown:]) + inside):
            made.append(paragraph(say(f"report.{name}-inside", count=left), "note", leftIndent=12))
    return made


def _masthead(imprint: Imprint, say: Language, width: float) -> list[Flowable]:
    cells: list[object] = [paragraph(imprint.organisation or "", "organisation")]
    reference = [say("report.number", number=imprint.number)] if imprint.number else []
    cells.append(paragraph("\n".join([*reference, say.date(imprint.date)]), "caveat", alignment=TA_RIGHT))
    widths = [width - 150, 150.0]
    if imprint.logo:
        logo = Image(BytesIO(imprint.logo), _LOGO_WIDTH, _LOGO_HEIGHT, kind="proportional", mask="auto")
        taken = logo.wrap(width, _LOGO_HEIGHT)[0] + 10
        cells, widths = [logo, *cells], [taken, widths[0] - taken, widths[1]]
    flush = [(side, (0, 0), (-1, 0), 0) for side in ("LEFTPADDING", "RIGHTPADDING", "TOPPADDING")]
    return [
        layout([cells], widths, ("VALIGN", (0, 0), (-1, 0), "MIDDLE"), *flush),
        HRFlowable(width="100%", thickness=2, lineCap="butt", color=colour("accent"), spaceBefore=3),
    ]


def _key_figures(summary: Summary, width: float) -> list[Flowable]:
    if not (figures := summary.key_figures):
        return []
    # A row for each line, so that the numbers stand level whatever their labels' lengths.
    rows = [
        [paragraph(shortened(figure.label, 90), "note", spaceAfter=0) for figure in figures],
        [paragraph(figure.value, "key-figure") for figure in figures],
        [paragraph(shortened(figure.detail, 120), "note", spaceAfter=0) for figure in figures],
    ]
    return [
        layout(
            rows,
            [width / len(figures)] * len(figures),
            ("BACKGROUND", (0, 0), (-1, -1), colour("tint")),
            ("LINEBEFORE", (1, 0), (-1, -1), 4, "white", "butt"),
            ("LEFTPADDING", (0, 0), (-1, -1), 10),
            ("TOPPADDING", (0, 0), (-1, -1), 0),
            ("BOTTOMPADDING", (0, 0), (-1, -1), 1),
            ("TOPPADDING", (0, 0), (-1, 0), 7),
            ("BOTTOMPADDING", (0, -1), (-1, -1), 7),
        )
    ]


def _rulings(summary: Summary, say: Language, width: float) -> list[Flowable]:
    if not summary.rulings:
        return []
    rows = [
        [
            paragraph(ruling.word, "caption", textColor=colour(ruling.outcome), alignment=TA_CENTER),
            paragraph(shortened(ruling.text, 600), "finding"),
        ]
        for ruling in summary.rulings
    ]
    table = layout(
        rows,
        [84, width - 84],
        ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
        ("GRID", (0, 0), (-1, -1), 0.4, colour("rule")),
        ("TOPPADDING", (0, 0), (-1, -1), 4),
        ("BOTTOMPADDING", (0, 0), (-1, -1), 4),
    )
    return [paragraph(say("report.verdicts"), "summary-heading"), table]
