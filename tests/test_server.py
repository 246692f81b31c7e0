"""The launcher, against a real Neo4j."""

import json
import os
import shutil
import socket
import stat
import subprocess
import sys
from dataclasses import asdict, replace
from pathlib import Path

import neo4j
import psutil
import pytest
from click.testing import CliRunner
from servers import CACHE, HEAP, throwaway_server

from navspan.cli.db import db
from navspan.errors import InputError, StoreError
from navspan.server import LocalServer, Status, Unavailable, process, saved_password
from navspan.server.connection import answers
from navspan.server.home import Launch


@pytest.fixture(scope="module")
def server():
    """Shared by this file's tests, each of which leaves it running."""
    with throwaway_server() as started:
        yield started


def run(command, home, *options):
    result = CliRunner().invoke(db, [command, "--home", str(home), *options])
    assert result.exit_code == 0, result.exception
    return result.stdout


def query(connection, text):
    auth = connection.username, connection.password
    with neo4j.GraphDatabase.driver(connection.uri, auth=auth) as driver:
        return [record.value() for record in driver.execute_query(text).records]


def script(path, body):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o700)


def test_stop_then_two_starts_at_once_give_one_server(server):
    home, before = server.home.path, server.start()
    assert json.loads(run("stop", home, "--json")) == {"running": False, "stopped": True}
    assert not answers(before)
    assert json.loads(run("status", home, "--json"))["running"] is False
    assert "not running" in run("stop", home)

    command = [sys.executable, "-c", "from navspan.cli.db import db; db()"]
    command += ["start", "--json", "--heap", HEAP, "--home", str(home)]
    env = os.environ | {"NAVSPAN_CACHE": str(CACHE)}
    starts = [subprocess.Popen(command, stdout=subprocess.PIPE, env=env) for _ in range(2)]
    # A pipe reaches its end only if the server does not hold it.
    first, second = (json.loads(start.communicate()[0]) for start in starts)
    assert first == second == asdict(before) | asdict(server.status())
    assert query(before, "RETURN 1") == [1]
    assert f"{before.uri} (java, pid {first['pid']})" in run("status", home)


def test_a_plugin_is_loaded_from_the_home(server, tmp_path):
    jars = CACHE / "jars" / f"neo4j-{server.status().version}" / "*"
    (tmp_path / "Probe.java").write_text(
        "package probe; public class Probe {"
        " @org.neo4j.procedure.UserFunction public long answer() { return 42; } }"
    )
    compiling = ["javac", "-proc:none", "-cp", jars, "-d", tmp_path / "out", "Probe.java"]
    if not shutil.which("javac") or subprocess.run(compiling, cwd=tmp_path).returncode:
        pytest.skip("no javac can compile against this Neo4j")
    Path(shutil.make_archive(tmp_path / "probe", "zip", tmp_path / "out")).rename(
        server.home.plugins / "probe.jar"
    )
    server.stop()
    assert query(server.start(heap=HEAP), "RETURN probe.answer()") == [42]


def test_data_and_password_survive_kill_9(server):
    before, pid = server.start(), server.status().pid
    query(before, "CREATE (:Survivor {id: 7})")
    psutil.Process(pid).kill()
    assert server.start(heap=HEAP) == before
    assert server.status().pid != pid
    assert query(before, "MATCH (s:Survivor) RETURN s.id") == [7]


def test_plain_start_prints_shell_code_without_the_password(server):
    connection, code = server.start(), run("start", server.home.path)
    assert connection.password not in code
    show = code + 'echo "$NEO4J_URI $NEO4J_USERNAME $NEO4J_PASSWORD"'
    shown = subprocess.check_output(["sh", "-c", show], text=True)
    assert shown.split() == list(asdict(connection).values())


def test_the_password_is_in_one_private_file_and_nowhere_else(server):
    connection, home = server.start(), server.home
    files = [path for path in home.path.rglob("*") if path.is_file()]
    holders = [path for path in files if connection.password.encode() in path.read_bytes()]
    assert holders == [home.password_file]
    assert stat.S_IMODE(home.password_file.stat().st_mode) == 0o600
    assert stat.S_IMODE(home.path.stat().st_mode) == 0o700
    java = psutil.Process(server.status().pid)
    assert connection.password not in repr((connection, java.cmdline(), java.environ()))


def test_the_default_password_is_refused(server):
    with pytest.raises(StoreError, match="refuses"):
        answers(replace(server.start(), password="neo4j"))


def test_the_server_listens_on_loopback_alone_and_reports_nothing(server):
    java = psutil.Process(server.status().pid)
    sockets = java.net_connections("inet")
    bolt = "127.0.0.1", server.home.last_launch().port
    assert {(each.type, each.laddr) for each in sockets} == {(socket.SOCK_STREAM, bolt)}
    reporting = """
        SHOW SETTINGS YIELD name, value
        WHERE name =~ '.*(usage_report|telemetry|fleet_[a-z]+)([.]enabled)?' RETURN value
    """
    assert set(query(server.start(), reporting)) == {"false"}


def test_saved_password_is_given_for_the_running_server_alone(server, monkeypatch, tmp_path):
    password, port = server.start().password, server.home.last_launch().port
    monkeypatch.setenv("NAVSPAN_DB_HOME", str(server.home.path))
    assert saved_password(f"bolt://localhost:{port}") == password
    assert saved_password(f"neo4j://127.0.0.1:{port}") == password
    assert saved_password(f"bolt://localhost:{port + 1}") is None
    assert saved_password(f"bolt://localhost.example:{port}") is None
    monkeypatch.setenv("NAVSPAN_DB_HOME", str(tmp_path))
    assert saved_password(f"bolt://localhost:{port}") is None


def test_browser_is_not_added_to_a_running_server(server):
    with pytest.raises(InputError, match="without Browser: stop it first"):
        server.start(browser=True)


def test_a_home_keeps_its_engine(server):
    with pytest.raises(InputError, match="has engine java; use another home"):
        server.start(engine="docker")


@pytest.mark.usefixtures("server")  # which proves that a server can run here
def test_a_server_that_dies_at_start_names_the_cause_and_the_log(tmp_path):
    doomed = LocalServer(tmp_path, cache=CACHE)
    with pytest.raises(StoreError, match=r"exited while starting: .*heap.*server\.log\)$"):
        doomed.start(0, "1m", engine="java")
    assert not doomed.status().running


def test_a_stale_record_never_stops_a_stranger(tmp_path):
    pid, created = process.spawn(["sleep", "600"], tmp_path, tmp_path / "log")
    try:
        stale = LocalServer(tmp_path)
        stale.home.record(Launch("java", "5.26.30", 7687, pid, created - 1))
        assert not stale.status().running
        assert not stale.stop()
        assert process.find(pid, created)
    finally:
        process.end(pid, created)
    assert process.find(pid, created) is None


def test_status_and_stop_create_nothing(tmp_path):
    absent = LocalServer(tmp_path / "absent")
    assert absent.status() == Status(running=False)
    assert not absent.stop()
    assert not absent.home.path.exists()


def test_a_damaged_record_is_named(tmp_path):
    (tmp_path / "server.json").write_text("[")
    with pytest.raises(StoreError, match=r"cannot read .*server\.json"):
        LocalServer(tmp_path).status()


def test_a_taken_port_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as holder:
        port = holder.getsockname()[1]
        with pytest.raises(StoreError, match=f"port {port} is taken"):
            LocalServer(tmp_path).start(port, engine="java")


@pytest.mark.parametrize(
    ("name", "value"), [("port", 65536), ("heap", "lots"), ("version", "4.4"), ("engine", "vm")]
)
def test_a_bad_argument_is_named(tmp_path, name, value):
    with pytest.raises(InputError, match=f"the {name} must be .*{value}"):
        LocalServer(tmp_path).start(**{name: value})


@pytest.mark.parametrize(
    ("java", "maven", "message"),
    [
        (None, None, "no java in JAVA_HOME"),
        ("exit 1", None, "java does not run"),
        ("""echo 'java version "1.8.0"'""", None, "needs Java 17 or later, but .* is Java 8"),
        ("""echo 'java version "17"'""", None, "mvn is not on the PATH"),
        ("""echo 'java version "17"'""", "echo '[ERROR] offline'; exit 1", r": offline \(see "),
    ],
)
def test_a_missing_or_unfit_tool_is_named(tmp_path, monkeypatch, java, maven, message):
    for name, body in {"java": java, "mvn": maven}.items():
        if body:
            script(tmp_path / "bin" / name, body)
    monkeypatch.setenv("JAVA_HOME", str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    with pytest.raises(Unavailable, match=message):
        LocalServer(tmp_path / "home", cache=tmp_path).start(0)
    assert not (tmp_path / "jars" / "neo4j-5.26.30").exists()
