"""Tokens, and the guards in front of every route."""

import re
import socket

import pytest

from reldb.store.file.opening import writing
from reldb.web.security import context, tokens
from reldb.web.security.address import Address, public_origin
from reldb.web.work.folders import WorkFolder, plain_name

SEGMENTS = "segment,length_km\nA,5\n"


def code(answer):
    return answer.status_code, answer.json()["error"]["code"]


def test_a_token_works_from_its_command_until_its_revocation(start, cli):
    site = start()
    made = cli.json("token", "add", "Олена", "--role", "editor")
    assert made["sign_in_link"] == f"http://127.0.0.1:8000/sign-in?token={made['token']}"
    user = site.user(made["token"])
    assert user.api("status").status_code == 200
    assert "already has a token" in cli("token", "add", "олена").stderr
    assert cli.json("token", "revoke", "Олена")["tokens"][-1]["revoked"]
    assert code(user.api("status")) == (401, "wrong-token")
    assert "Max-Age=0" in user.get("/imports").headers["set-cookie"]
    assert cli("token", "revoke", "Олена").exit_code == 1


def test_only_a_hash_is_stored_and_it_survives_a_backup(start, cli, tmp_path):
    site = start()
    assert site.editor.secret.encode() not in site.db.path.read_bytes()
    listed = cli.json("token", "list")
    assert set(listed["tokens"][0]) == {"name", "role", "created", "revoked"}
    site.db.backup(tmp_path / "copy.duckdb")
    assert cli.json("token", "list", "--db", tmp_path / "copy.duckdb") == listed


@pytest.mark.parametrize("public", [None, "https://reldb.example"])
def test_the_link_sets_a_guarded_cookie_and_leaves_the_address_bar(start, public):
    site = start(public=public)
    answer = site.client.get(f"/sign-in?token={site.reader.secret}")
    cookie = answer.headers["set-cookie"]
    assert (answer.status_code, answer.headers["location"]) == (303, "/")
    assert "HttpOnly" in cookie and "SameSite=lax" in cookie and ("Secure" in cookie) == bool(public)
    assert site.client.get("/api/v1/status").status_code == 200
    csrf = re.search(r'name="csrf" value="(\w+)"', site.client.get("/").text)[1]
    site.client.post("/sign-out", data={"csrf": csrf})
    assert code(site.client.get("/api/v1/status")) == (401, "no-token")


def test_guessing_is_slowed_while_those_signed_in_go_on(start, monkeypatch):
    site = start()
    site.editor.api("status")
    guesses = [site.client.get(f"/sign-in?token=guess{n}") for n in range(tokens.MOST_FAILURES + 1)]
    assert [guess.status_code for guess in guesses] == [401] * tokens.MOST_FAILURES + [429]
    assert "guess" not in guesses[0].text
    assert code(site.reader.api("status")) == (429, "too-many-failures")  # or a right guess would show
    assert site.editor.api("status").status_code == 200
    monkeypatch.setattr(tokens, "FAILURE_WINDOW_S", 0)
    assert site.reader.api("status").status_code == 200


@pytest.mark.parametrize(
    ("headers", "expected"),
    [
        ({"Host": "other.example:8000"}, (400, "wrong-host")),
        ({"Host": "127.0.0.1:8000@other.example"}, (400, "wrong-host")),
        ({"Origin": "http://other.example"}, (403, "wrong-origin")),
        ({"Origin": "http://127.0.0.1:9000"}, (403, "wrong-origin")),
        ({"Origin": "null"}, (403, "wrong-origin")),
        ({"Sec-Fetch-Site": "cross-site"}, (403, "wrong-origin")),
    ],
)
def test_a_foreign_host_or_origin_is_refused_even_with_a_token(site, headers, expected):
    assert code(site.client.post("/api/v1/undo/99", headers=site.editor.bearer | headers)) == expected


def test_another_site_may_link_here_but_not_embed(site):
    def status(destination):
        headers = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": destination}
        return site.client.get("/sign-in", headers=headers).status_code

    assert [status(destination) for destination in ("document", "image", "iframe")] == [200, 403, 403]


def test_a_new_token_signs_in_however_slowly_the_tokens_are_read(start, cli, monkeypatch):
    monkeypatch.setattr(tokens, "_BRIEF_WAIT_S", 0)
    site = start()
    assert site.client.get(cli.json("token", "add", "new")["sign_in_link"]).status_code == 303


def test_which_names_and_origins_are_the_services_own():
    local, everywhere = Address(), Address("0.0.0.0")
    proxied = Address(public=public_origin("HTTPS://Reldb.example:443/"))
    assert [local.answers_to(host) for host in ("localhost:8000", "[::1]:8000", "192.0.2.7", "")] == [
        1,
        1,
        0,
        0,
    ]
    assert [
        everywhere.answers_to(host) for host in ("192.0.2.7:8000", socket.gethostname(), "x.example")
    ] == [1, 1, 0]
    assert proxied.answers_to("reldb.example") and proxied.is_own_origin(
        "https://reldb.example", "127.0.0.1:8000"
    )
    assert not proxied.is_own_origin("http://reldb.example", "reldb.example")
    assert [address.exposed for address in (local, everywhere, proxied)] == [False, True, False]


def test_a_cookie_alone_changes_nothing(start, load):
    site = start()
    load("segments", SEGMENTS)
    for csrf in ("", "й", site.reader.csrf):
        assert site.editor.post("/imports/1/undo", csrf=csrf).status_code == 403
    assert code(site.client.post("/api/v1/undo/1", headers=site.editor.cookie)) == (403, "bearer-needed")
    assert site.db.status().counts["segments"] == 1


def test_while_a_writer_holds_the_database_signing_in_works_and_records_wait(start, cli, monkeypatch):
    monkeypatch.setattr(context, "PAGE_TIMEOUT_S", 0.05)
    site = start()
    assert site.reader.get("/imports").status_code == 200
    cli("token", "revoke", "the reader")
    with writing(site.db.path):
        assert site.client.get(f"/sign-in?token={site.editor.secret}").status_code == 303
        assert site.editor.get("/upload").status_code == 200
        # The revocation cannot be read yet, so the old answer must not be served.
        waiting = site.client.get("/imports", headers=site.reader.cookie)
        assert waiting.status_code == 202 and "data-pending" in waiting.text
    assert site.reader.get("/imports").status_code == 401


def test_serve_refuses_what_it_cannot_do_before_it_makes_a_token(cli, db):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        refused = cli("serve", "--port", taken.getsockname()[1])
    assert refused.exit_code == 1 and "another --port" in refused.stderr
    assert "with no path" in cli("serve", "--url", "https://example.com/reldb").stderr
    assert not db.path.exists()


@pytest.mark.parametrize(
    ("written", "kept"),
    [
        ("../../etc/x.csv", "x.csv"),
        ("C:\\Users\\Ірина\\акти [2].csv", "акти [2].csv"),
        ("..", "file"),
        ('a*?"\r\n.csv', "a_____.csv"),
        ("NUL.csv", "_NUL.csv"),
        ("я" * 300 + ".csv", "я" * 98 + ".csv"),
    ],
)
def test_a_file_name_is_only_a_name(written, kept):
    assert plain_name(written) == kept


def test_a_refusal_names_files_without_their_folders(tmp_path):
    database = tmp_path / "our data" / "lines.duckdb"
    database.parent.mkdir()
    folder = WorkFolder(database, 8000)
    message = f"{folder.new() / '0' / 'my file.csv'}: kgf/cm2. The database {database} is busy."
    assert folder.without_paths(message) == "my file.csv: kgf/cm2. The database lines.duckdb is busy."
