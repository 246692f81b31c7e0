"""The container engines. A script in place of Docker shows what it would be told."""

import re
import subprocess
from importlib.resources import files

import psutil
import pytest
from servers import HEAP, best_engine, kill
from test_server import query, script

from navspan.errors import InputError, StoreError
from navspan.server import LocalServer, Unavailable
from navspan.server.home import Launch
from navspan.server.settings import SHARED, as_variables


def test_data_outlives_a_kill_and_a_stop_is_clean(mortal_server):
    found, login = mortal_server.status(), mortal_server.start()
    if not found.container:
        pytest.skip("no container engine has the image; see docs/server.md")
    query(login, "CREATE (:Survivor {id: 7})")
    kill(mortal_server)
    assert not mortal_server.status().running
    assert mortal_server.start(heap=HEAP) == login
    assert query(login, "MATCH (s:Survivor) RETURN s.id") == [7]
    reporting = "SHOW SETTINGS YIELD name, value WHERE name =~ '.*(usage_report|telemetry).*'"
    assert set(query(login, f"{reporting} RETURN value")) == {"false"}
    port = mortal_server.home.last_launch().port
    listening = [x.laddr for x in psutil.net_connections() if x.status == psutil.CONN_LISTEN]
    assert {address.ip for address in listening if address.port == port} == {"127.0.0.1"}
    assert mortal_server.stop()
    command = [best_engine(), "inspect", "--format={{.State.ExitCode}}", found.container]
    assert int(subprocess.check_output(command)) != 128 + 9
    assert "Stopped." in mortal_server.home.log.read_text()


@pytest.fixture
def docker(tmp_path, monkeypatch):
    """It warns about everything, and has no container and only the image `mine`."""
    told = tmp_path / "told"
    body = f'echo "$@" >> {told}; echo WARNING >&2; [ "$1" != image ] || [ "$3" = mine ]'
    script(tmp_path / "bin" / "docker", body)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.delenv("NAVSPAN_DB_IMAGE", raising=False)
    return told


def test_a_warning_is_no_running_container(docker, tmp_path):
    server = LocalServer(tmp_path)
    server.home.record(Launch("docker", "5.26.30", 7687))
    assert not server.status().running


@pytest.mark.parametrize(("image", "end"), [(None, " neo4j:5.26.30"), ("mine", "=never mine")])
def test_docker_publishes_on_loopback_and_pulls_no_named_image(docker, tmp_path, image, end):
    server = LocalServer(tmp_path)
    with pytest.raises(StoreError, match="exited while starting"):
        server.start(0, image=image, browser=True)
    (run,) = [line for line in docker.read_text().splitlines() if line.startswith("run ")]
    assert re.findall(r"--publish=(.*?):", run) == ["127.0.0.1"] * 2 and run.endswith(end)
    assert server.home.password() not in run


def test_a_missing_image_or_engine_is_named(docker, tmp_path):
    with pytest.raises(Unavailable, match="docker has no image 'other'"):
        LocalServer(tmp_path).start(0, image="other")
    with pytest.raises(Unavailable, match="no Podman engine answers"):
        LocalServer(tmp_path).start(0, engine="podman")
    with pytest.raises(InputError, match="an image needs --engine"):
        LocalServer(tmp_path).start(0, engine="java", image="mine")


def test_the_compose_file_has_the_shared_settings():
    text = (files("navspan.docker") / "compose.yaml").read_text()
    assert [key for key, x in as_variables(SHARED).items() if f'{key}: "{x}"' not in text] == []
