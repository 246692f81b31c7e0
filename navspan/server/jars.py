"""Neo4j's jars, resolved by Maven and kept once per version."""

import logging
import shutil
import tempfile
from pathlib import Path

from navspan.server.tools import Unavailable, diagnosis, succeeds

_POM = """\
<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>navspan</groupId>
  <artifactId>server</artifactId>
  <version>1</version>
  <packaging>pom</packaging>
  <dependencies>
    <dependency>
      <groupId>{group}</groupId>
      <artifactId>{artifact}</artifactId>
      <version>{version}</version>
    </dependency>
  </dependencies>
</project>
"""
_BROWSER = "org.neo4j.client", "neo4j-browser", "5.24.0"


def jar_folders(version: str, browser: bool, cache: Path, log: Path) -> list[Path]:
    wanted = [("org.neo4j", "neo4j", version)]
    if browser:
        wanted.append(_BROWSER)
    return [jar_folder(*each, cache, log) for each in wanted]


def jar_folder(group: str, artifact: str, version: str, cache: Path, log: Path) -> Path:
    """Return the folder of an artifact's jars, fetching them the first time.

    It appears by one rename, so if it exists it is whole.
    """
    from filelock import FileLock

    folder = cache / "jars" / f"{artifact}-{version}"
    folder.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(f"{folder}.lock"):
        if not folder.exists():
            with tempfile.TemporaryDirectory(dir=folder.parent) as project:
                _fetch(group, artifact, version, Path(project), log).rename(folder)
    return folder


def _fetch(group: str, artifact: str, version: str, project: Path, log: Path) -> Path:
    maven = shutil.which("mvn")
    if maven is None:
        raise Unavailable(f"fetching {artifact} {version} needs Maven, and mvn is not on the PATH")
    logging.getLogger("navspan").info("fetching %s %s with Maven", artifact, version)
    pom, jars = project / "pom.xml", project / "jars"
    pom.write_text(_POM.format(group=group, artifact=artifact, version=version))
    command = [
        maven,
        "--batch-mode",
        "--quiet",
        "--file",
        str(pom),
        "dependency:copy-dependencies",
        "-DincludeScope=runtime",
        "-Dmdep.prependGroupId=true",  # two groups may each have a jar of the same name
        f"-DoutputDirectory={jars}",
    ]
    if not succeeds(command, log):
        raise Unavailable(f"Maven could not fetch {artifact} {version}: {diagnosis(log)}")
    return jars
