"""The whole programs of http.md, against a server that answers as that page describes."""

import json
import re
from pathlib import Path

from outside import ROOT, http_server, run

PROGRAMS = re.findall(r"(?s)```python\n(import .*?)```", (ROOT / "docs/http.md").read_text())


def answer(request, body):
    login = request.headers["Authorization"]
    if request.path == "/oauth/token":
        return 200, {"access_token": "granted", "token_type": "Bearer"}
    if request.path == "/contacts/batch" and login == "Bearer granted":
        known = [record["country"] == "NL" for record in json.loads(body)["records"]]
        return 200, {"results": [{"success": ok, "errors": ["no country"]} for ok in known]}
    if request.command == "PATCH" and login == "Bearer for-the-recipe":
        return (404 if request.path == "/contacts/404" else 200), {}
    if request.path == "/_bulk":
        return 200, {"items": [{"update": {"status": 201}}] * body.count('"update"')}
    return 403, {}


def test_each_program_prints_what_it_says(monkeypatch):
    monkeypatch.setenv("CRM_SECRET", "for-the-example")
    code = "".join(PROGRAMS)
    with http_server(answer) as (url, bodies):
        Path("job.py").write_text(re.sub(r"https?://[\w.:]+", url, code))
        printed = run("python", "job.py").splitlines()

    assert len(PROGRAMS) == 3
    assert printed[-3:] == re.findall(r"print\(.*\)  # (.*)", code)
    assert '{"score":80}' in bodies
    assert any('{"update":{"_index":"quakes-2024","_id":"b"}}' in body for body in bodies)
    letters = "".join(file.read_text() for file in Path("rejected").rglob("*.jsonl"))
    assert "no country" in letters
