import html

import pytest

GOOD = "segment,length_km\nA,5\nB,7\n"


def stored(site, kind, *fields):
    return [tuple(row[name] for name in fields) for row in site.db.export(kind).rows]


def leftovers(site):
    return [path for path in site.db.path.parent.glob("*.uploads/**/*") if path.is_file()]


def test_nothing_is_stored_until_confirmed_and_then_who_did_it_is(start):
    site = start()
    preview = site.editor.upload("segments", GOOD, "../Ділянки [1].csv")
    assert "2 to add" in preview.text and not site.db.imports().imports
    assert "2 added" in site.editor.submit(preview, "load").text
    assert "2 added" in site.editor.submit(preview, "load").text  # a second click
    assert not leftovers(site)
    assert "2 records removed" in site.editor.post("/imports/1/undo").text
    (entry,) = site.db.imports().imports
    assert (entry.file, entry.loaded_by, entry.undone_by) == ("Ділянки [1].csv", "the editor", "the editor")


def test_a_refused_file_shows_its_columns_and_can_be_corrected(start):
    site = start()
    refused = site.editor.upload("certificates", "Бумага;Q1;Примітка\n7;40,0;x\n".encode("cp1251"))
    assert "Бумага" in refused.text and 'value="load"' not in refused.text
    assert str(site.db.path.parent) not in refused.text
    corrections = {
        "field.0": "certificate",
        "field.1": "yield_mpa",
        "unit.1": "kgf/mm2",
        "set.manufacturer": "Mill",
    }
    site.editor.submit(site.editor.submit(refused, "check", **corrections), "load")
    assert stored(site, "certificates", "certificate", "manufacturer", "yield_mpa") == [
        ("7", "Mill", pytest.approx(392.266))
    ]


def test_a_correction_is_shown_before_it_is_loaded(start):
    site = start()
    first = site.editor.upload("segments", "segment,Length (km)\nA,5\n")
    second = site.editor.submit(first, "load", **{"unit.1": "mi"})
    site.editor.submit(first, "load")  # from a tab that still shows kilometres
    assert "8.04672" in second.text and not stored(site, "segments")
    site.editor.submit(second, "load")
    assert stored(site, "segments", "length_km") == [(pytest.approx(8.04672),)]


@pytest.mark.parametrize(
    ("corrections", "expected"),
    [
        ({"field.2": ""}, (None, None)),
        ({"field.2": "product"}, (None, "Main")),
        ({"field.3": "pipeline"}, ("Spur", None)),
    ],
)
def test_a_field_can_be_taken_from_a_column_or_moved(start, corrections, expected):
    site = start()
    preview = site.editor.upload("segments", "segment,length_km,pipeline,zz\nA,5,Main,Spur\n")
    site.editor.submit(site.editor.submit(preview, "check", **corrections), "load")
    assert stored(site, "segments", "pipeline", "product") == [expected]


def test_of_two_columns_for_one_field_the_user_chooses(start):
    site = start()
    refused = site.editor.upload("segments", "segment,Length (km),Длина (км)\nA,5,6\n")
    assert "could each be" in refused.text
    site.editor.submit(site.editor.submit(refused, "check", **{"field.1": ""}), "load")
    assert stored(site, "segments", "length_km") == [(6,)]


def test_bad_rows_are_shown_and_left_out_only_by_consent(start):
    site = start()
    preview = site.editor.upload("segments", GOOD + "C,<long>\n")
    assert "&lt;long&gt;" in preview.text
    refused = site.editor.submit(preview, "load")
    assert not stored(site, "segments")
    site.editor.submit(site.editor.submit(refused, "check"), "load", skip_bad="on")
    assert len(stored(site, "segments")) == 2
    assert "&lt;long&gt;" in site.reader.get("/records/segments?rejected=true").text


def test_several_files_of_one_name_all_load(start):
    site = start()
    files = [("file", ("s.csv", f"segment,length_km\n{name},1")) for name in "AB"]
    site.editor.submit(site.editor.post("/upload", files, kind="segments"), "load")
    assert stored(site, "segments", "segment") == [("A",), ("B",)]


@pytest.mark.parametrize("content", [b"", b"%PDF-1.4", b"PK\x03\x04junk", bytes(range(256))])
def test_a_file_that_is_no_table_is_refused_by_name(start, content):
    site = start()
    refused = site.editor.upload("segments", content, "odd.xlsx")
    assert refused.status_code == 200 and "<p>odd.xlsx" in refused.text


def test_an_upload_is_its_owners_and_goes_when_discarded_or_forgotten(start, cli):
    site = start()
    colleague = site.user(cli.json("token", "add", "colleague", "--role", "editor")["token"])
    first, second = (site.editor.upload("segments", GOOD).url.path for _ in range(2))
    assert colleague.get(first).status_code == 404
    site.editor.post(f"{first}/discard")
    site.service.uploads.sweep()
    assert len(leftovers(site)) == 1
    site.service.uploads.sweep(older_than_s=0)
    assert not leftovers(site) and site.editor.get(second).status_code == 404


def test_the_size_limit_holds_with_or_without_a_declared_length(start):
    site = start()
    head = b'--x\r\nContent-Disposition: form-data; name="file"; filename="s.csv"\r\n\r\n'
    parts = [head, b"a" * 3_100_000, b"\r\n--x--\r\n"]
    headers = site.editor.bearer | {"Content-Type": "multipart/form-data; boundary=x"}
    for body in (b"".join(parts), iter(parts)):
        assert site.client.post("/api/v1/ingest/segments", content=body, headers=headers).status_code == 413
    assert site.client.post("/sign-in", data={f"f{n}": "a" * 700_000 for n in range(3)}).status_code == 413
    assert not leftovers(site)


def test_the_api_widens_a_range_blanks_cells_and_shows_no_path_in_a_command(start):
    site = start()
    files = {"file": ("s.csv", "Segment,Length (km),Wall (mm),OD (mm)\nA,5,0.8,wide\n")}
    site.editor.api("ingest/segments?plausible=wall=0.5,120&blank_bad=true", "POST", files=files)
    assert stored(site, "segments", "wall_mm", "outer_diameter_mm") == [(0.8, None)]
    refused = site.editor.api("ingest/thickness", "POST", files=files).json()["error"]["message"]
    assert "reldb ingest thickness s.csv" in refused.replace('"', "") and not {"/", "\\"} & set(refused)


def test_the_api_loads_with_the_commands_options(start):
    site = start()
    url = "ingest/segments?map=segment=Id&map=length=L&unit=length=m&set=product=gas"
    answer = site.editor.api(url, "POST", files={"file": ("s.csv", "Id,L\nA,500\n")})
    assert answer.json()["added"] == 1 and not leftovers(site)
    assert stored(site, "segments", "length_km", "product") == [(0.5, "gas")]
    refused = site.editor.api("ingest/segments", "POST", files={"file": ("s.csv", GOOD + "C,x")})
    assert refused.json()["error"]["message"].startswith("s.csv has 1 bad row")


def test_the_cures_for_bad_cells_and_revisions_are_on_the_form(start):
    site = start()
    hot = "certificate,manufacturer,yield_mpa,made\n1,A,110,someday\n2,A,120,2020-01-01\n"
    preview = site.editor.upload("certificates", hot)
    assert "Wider plausible range" in html.unescape(preview.text) and "--plausible" not in preview.text
    preview = site.editor.submit(preview, "check", blank_bad="on", **{"plausible.yield_mpa": "50,1500"})
    site.editor.submit(preview, "load")
    assert [(row["yield_mpa"], bool(row["made"])) for row in site.db.export("certificates").rows] == [
        (110, False),
        (120, True),
    ]

    site.editor.submit(site.editor.upload("failures", "act,date,cost,km\nA,2020-01-01,5,1\n"), "load")
    revision = site.editor.upload("failures", "act,date,cost,km\nA,2020-01-01,,2\n")
    revision = site.editor.submit(revision, "load", keep_filled="on")
    assert site.db.export("failures").rows[0]["km"] == 1, "a changed form is shown again, not loaded"
    site.editor.submit(revision, "load")
    assert [(row["cost"], row["km"]) for row in site.db.export("failures").rows] == [(5, 2)]
