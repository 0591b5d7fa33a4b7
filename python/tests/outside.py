"""The checkout, servers and other processes, as the tests reach them."""

import json
import os
import re
import subprocess
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples/python"
GROUP, VERSION = re.search(
    r"<groupId>(.*)</groupId>\s*.*\s*<version>(.*)</version>", (ROOT / "pom.xml").read_text()
).groups()
DRIVER_VERSION = re.search(r"postgresql:([\d.]+)", (EXAMPLES / "orders.py").read_text())[1]
DRIVER = str(
    Path.home()
    / f".m2/repository/org/postgresql/postgresql/{DRIVER_VERSION}/postgresql-{DRIVER_VERSION}.jar"
)
URL = "jdbc:postgresql://127.0.0.1:{}/postgres?user={}&password={}".format(
    *map(os.environ.get, ["PGPORT", "PGUSER", "PGPASSWORD"])
)


def run(*command):
    done = subprocess.run(command, capture_output=True, text=True, timeout=240)
    assert done.returncode == 0, done.stdout + re.sub(r"\tat .*\n", "", done.stderr)[-5000:]
    return done.stdout.strip()


def sql(statement):
    return run("psql", "-XAtqc", statement).splitlines()


def jars():
    return run("python", "-m", "sinkpool") + "," + DRIVER


@contextmanager
def http_server(answer=lambda request, body: (200, {})):
    """Gives its URL and the bodies that it gets. An answer is a status and a JSON value."""
    bodies = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"])).decode()
            bodies.append(body)
            status, value = answer(self, body)
            self.send_response(status)
            self.end_headers()
            self.wfile.write(json.dumps(value).encode())

        do_PUT = do_PATCH = do_POST

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", bodies
        finally:
            server.shutdown()
