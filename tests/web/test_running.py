"""The real `reldb serve`, as another process on loopback."""

import shutil
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import httpx
import numpy as np
import pytest
from fastapi.testclient import TestClient

from reldb.web.security.tokens import MOST_FAILURES

READERS = 20
READ = (
    "/",
    "/failures",
    "/mills",
    "/records/pressure",
    "/imports",
    "/api/v1/status",
    "/api/v1/rates?by=cause",
)


def client_of(service, secret):
    return httpx.Client(
        base_url=service.url, headers={"Authorization": f"Bearer {secret}"}, timeout=600, trust_env=False
    )


def pressure_log(segment, readings):
    times = np.datetime64("2021-01-01T00:00:00") + np.arange(readings)
    return "time,segment,pressure_mpa\n" + "".join(
        f"{moment},{segment},5.5\n" for moment in times.astype(str)
    )


def test_twenty_readers_get_no_error_while_the_service_and_the_command_line_load(
    serve, prepared, db, tmp_path
):
    shutil.copy(prepared.full, db.path)
    service, loaded, readings = serve(), threading.Event(), 20_000
    (log := tmp_path / "log.csv").write_text(pressure_log("B/2", readings))

    def read(place):
        counts = set()
        with client_of(service, prepared.secrets["reader"]) as client:
            for turn in range(place, place + 2000):
                answer = client.get(url := READ[turn % len(READ)])
                assert answer.is_success and b'class="refusal' not in answer.content, (url, answer.text)
                if url.endswith("status"):
                    counts.add(answer.json()["counts"]["pressure"])
                if loaded.wait(0.25) and turn >= place + len(READ):
                    return counts
        raise AssertionError("the loads never finished")

    with ThreadPoolExecutor(READERS) as pool, client_of(service, prepared.secrets["editor"]) as editor:
        reading = [pool.submit(read, place) for place in range(READERS)]
        try:
            sent = editor.post(
                "/api/v1/ingest/pressure", files={"file": ("a.csv", pressure_log("A-1", readings))}
            )
            command = [sys.executable, "-m", "reldb", "ingest", "pressure", log, "--db", db.path]
            subprocess.run(command, check=True, capture_output=True)
        finally:
            loaded.set()
        seen = set().union(*(future.result() for future in reading))
        assert sent.json()["added"] == readings
        assert editor.get("/api/v1/status").json()["counts"]["pressure"] == 240 + 2 * readings
    assert seen <= {240, 240 + readings, 240 + 2 * readings}  # never half a load


def test_a_killed_service_keeps_what_it_confirmed_and_clears_the_rest(serve, db):
    first = serve()
    assert [warning["code"] for warning in first.warnings] == ["new-database"]
    port = httpx.URL(first.url).port
    with client_of(first, first.token) as editor, socket.create_connection(("127.0.0.1", port)) as unfinished:
        assert editor.get(first.sign_in_link).status_code == 303
        editor.post(
            "/api/v1/ingest/segments", files={"file": ("s.csv", "segment,length_km\nA,5")}
        ).raise_for_status()
        unfinished.sendall(
            f"POST /api/v1/ingest/welds HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {first.token}\r\n"
            "Content-Type: multipart/form-data; boundary=x\r\nContent-Length: 9000\r\n\r\n"
            '--x\r\nContent-Disposition: form-data; name="file"; filename="w.csv"\r\n\r\nweld\n1\n2\n'.encode()
        )
        editor.post("/upload", data={"kind": "pressure"}, files={"file": ("p.csv", pressure_log("A", 2000))})
        first.process.kill()
        first.process.wait()
    assert list(db.path.parent.glob("*.uploads/**/p.csv"))

    second = serve(port)
    assert second.sign_in_link is None
    with client_of(second, first.token) as editor:
        counts = editor.get("/api/v1/status").json()["counts"]
    assert {kind: count for kind, count in counts.items() if count} == {"segments": 1}
    assert not list(db.path.parent.glob("*.uploads"))


@pytest.mark.parametrize(("options", "believed"), [((), False), (("--url", "https://reldb.example"), True)])
def test_a_forwarded_address_is_believed_only_from_a_proxy_on_this_machine(
    cli, monkeypatch, options, believed
):
    configs = []
    monkeypatch.setenv("FORWARDED_ALLOW_IPS", "*")
    monkeypatch.setattr("uvicorn.Server.run", lambda server, sockets: configs.append(server.config))
    assert cli("serve", "--port", 0, *options).exit_code == 0
    configs[0].load()

    def another_is_locked_out(peer):
        client = TestClient(configs[0].loaded_app, "http://localhost", client=(peer, 1))
        answers = [
            client.get("/sign-in?token=x", headers={"X-Forwarded-For": f"192.0.2.{number}"})
            for number in range(MOST_FAILURES + 1)
        ]
        return answers[-1].status_code == 429

    assert another_is_locked_out("127.0.0.1") != believed
    assert another_is_locked_out("198.51.100.1")
