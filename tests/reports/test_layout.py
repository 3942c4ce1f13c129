"""The page engine, on documents made by hand."""

import datetime as dt
import re
from dataclasses import replace
from io import BytesIO

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pypdf import PdfReader
from reportlab.pdfbase.pdfmetrics import stringWidth

from reldb.render.blocks import Facts, Figure, Formula, Heading, Paragraph, Table
from reldb.render.pdf import table
from reldb.render.pdf.assembly import assemble
from reldb.render.pdf.document import Document, Imprint, KeyFigure, Ruling, Section, SignOff, Summary
from reldb.render.pdf.theme import THEME, font, printable
from reldb.wording import Language

SUMMARY = Summary("Title", "Subject", [("Period", "2020")], [], [], ["A finding."], [])
IMPRINT = Imprint(dt.date(2024, 5, 6))
MARKUP = "t<tmin & <b>R&amp;D</b> <img src='x'/> $5 to $6 (Ґє) \\alpha"


def pdf_of(*blocks, summary=SUMMARY, imprint=IMPRINT, sections=()):
    document = Document(imprint, summary, [Section("First", blocks), *sections])
    return assemble(document, Language("en"), {})[0]


def plot(label):
    def draw(figure):
        axes = figure.subplots()
        axes.plot([0, 1], [0, 1])
        axes.set_xlabel(label)

    return draw


def numbered_rows(count):
    return Table("Rows", ["Name", "Value"], [(f"row{n}x", str(n)) for n in range(count)])


def test_markup_stays_text_in_every_kind_of_block(pages_of):
    blocks = [
        Heading(MARKUP, 2),
        Paragraph(MARKUP),
        Facts([("label", MARKUP)]),
        Table(MARKUP, [MARKUP], [[MARKUP]]),
        Figure(MARKUP, plot(MARKUP)),
        Formula("label", MARKUP, MARKUP),
    ]
    summary = Summary(
        "T",
        MARKUP,
        [("a", MARKUP)],
        [KeyFigure(MARKUP, "1", "")],
        [Ruling("met", "Met", MARKUP)],
        [MARKUP],
        [MARKUP],
    )
    first, second = pages_of(pdf_of(*blocks, summary=summary, imprint=replace(IMPRINT, organisation=MARKUP)))
    assert first.count(MARKUP) == 8  # with the organisation in the masthead and the footer
    assert second.replace(" ", "").count(MARKUP.replace(" ", "")) == 13  # with the contents and both margins


def test_a_long_table_repeats_its_header_and_loses_no_row(pages_of):
    pages = pages_of(pdf_of(numbered_rows(200)))[1:]
    assert len(pages) > 3
    assert all("Name Value" in page for page in pages)
    assert all("Table 1, continued" in page for page in pages[1:])
    assert re.findall(r"row(\d+)x", " ".join(pages)) == [str(n) for n in range(200)]


@pytest.mark.parametrize(
    "block",
    [
        lambda text: Table("T", ["Act", "Description"], [["1", text], ["2", "short"]], text_columns=2),
        lambda text: Facts([("Description", text)]),
        lambda text: Formula("Step", "x", text),
        Paragraph,
    ],
)
def test_text_longer_than_a_page_is_printed_whole(block, pages_of):
    pages = pages_of(pdf_of(block(" ".join(f"w{n}x" for n in range(3000)))))
    assert len(pages) > 3
    assert re.findall(r"w(\d+)x", " ".join(pages)) == [str(n) for n in range(3000)]


def test_the_work_of_a_table_grows_linearly_with_its_rows(monkeypatch):
    measured = []
    height = table._Grid.height
    monkeypatch.setattr(table._Grid, "height", lambda grid, row: measured.append(1) or height(grid, row))
    pdf_of(numbered_rows(200))
    small = len(measured)
    pdf_of(numbered_rows(2000))
    assert len(measured) - small < 11 * small


def test_contents_bookmarks_and_footers_give_the_true_pages(pages_of):
    pdf = pdf_of(numbered_rows(100), sections=[Section("Second", [Paragraph("Its text.")])])
    pages, reader = pages_of(pdf), PdfReader(BytesIO(pdf))
    where = next(number for number, page in enumerate(pages, 1) if "Its text." in page)
    assert where > 3
    assert f"2 Second {where}" in pages[1]
    assert [item.title for item in reader.outline] == ["Summary", "1 First", "2 Second"]
    assert reader.get_destination_page_number(reader.outline[-1]) == where - 1
    assert all(f"Page {number} of {len(pages)}" in page for number, page in enumerate(pages, 1))


@pytest.mark.parametrize("filler", range(36, 48))
def test_a_heading_is_never_last_on_its_page(filler, pages_of):
    pages = pages_of(pdf_of(numbered_rows(filler), Heading("Later", 2), Table("Under", ["a"], [["b"]] * 20)))
    assert "Later" in next(page for page in pages if "Under" in page).rpartition("row")[2]


def test_page_one_is_one_page_and_counts_the_caveats_that_it_leaves_out(pages_of):
    sentences = [f"Caveat {n}x. " + "Some words. " * 30 for n in range(40)]
    first, second = pages_of(pdf_of(Paragraph("Text"), summary=replace(SUMMARY, caveats=sentences)))
    shown = len(re.findall(r"Caveat \d+x", first))
    assert shown >= 3
    assert f"{40 - shown} more caveats" in first
    assert "Contents" in second


def test_figures_are_vector_and_every_font_is_embedded():
    page = PdfReader(BytesIO(pdf_of(Figure("Line", plot("Stress, MPa"))))).pages[1]
    assert "Stress, MPa" in page.extract_text()
    assert not page.images
    fonts = [entry.get_object() for entry in page["/Resources"]["/Font"].values()]
    assert all("/FontFile2" in f.get("/DescendantFonts", [f])[0]["/FontDescriptor"] for f in fonts)


def test_every_page_is_marked_synthetic_on_letter_paper(pages_of):
    pdf = pdf_of(numbered_rows(100), imprint=replace(IMPRINT, paper="letter", synthetic=True))
    assert all("SYNTHETIC DATA" in page for page in pages_of(pdf))
    assert {tuple(page.mediabox) for page in PdfReader(BytesIO(pdf)).pages} == {(0, 0, 612, 792)}


def test_controls_and_letters_outside_the_font_are_shown_as_such():
    assert printable("a\u202eb\x00c\td\r\ne鋼") == "ab\ufffdc d\ne\ufffd"


@given(st.text("iW я\n", max_size=200), st.floats(1, 30))
def test_wrapped_lines_fit_and_keep_every_letter(text, room):
    lines = table.wrap(text, room)
    assert "".join("".join(lines).split()) == "".join(text.split())
    assert all(stringWidth(line, font("sans"), THEME["table"]["condensed"]) <= room + 1e-5 for line in lines)


def test_the_signatures_share_a_page_with_the_last_table_wherever_it_falls(pages_of):
    signing = Section("Sign-off", [SignOff("For this.", ["", "Name", "Signature", "Date"], ["A", "B", "C"])])
    for count in range(20, 36):
        last = pages_of(
            pdf_of(numbered_rows(count), Table("Files", ["File"], [["a.csv"]]), sections=[signing])
        )[-1]
        assert "a.csv" in last and "Signature" in last, count
