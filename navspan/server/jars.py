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
      <groupId>org.neo4j</groupId>
      <artifactId>neo4j</artifactId>
      <version>{version}</version>
    </dependency>
  </dependencies>
</project>
"""


def jar_folder(version: str, cache: Path, log: Path) -> Path:
    """The folder of this version's jars. It appears by one rename, so if it exists it is whole."""
    from filelock import FileLock

    folder = cache / "jars" / f"neo4j-{version}"
    folder.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(f"{folder}.lock"):
        if not folder.exists():
            with tempfile.TemporaryDirectory(dir=folder.parent) as project:
                _fetch(version, Path(project), log).rename(folder)
    return folder


def _fetch(version: str, project: Path, log: Path) -> Path:
    maven = shutil.which("mvn")
    if maven is None:
        raise Unavailable(f"fetching Neo4j {version} needs Maven, and mvn is not on the PATH")
    logging.getLogger("navspan").info("fetching Neo4j %s with Maven", version)
    pom, jars = project / "pom.xml", project / "jars"
    pom.write_text(_POM.format(version=version))
    command = [
        *(maven, "--batch-mode", "--quiet", "--file", str(pom), "dependency:copy-dependencies"),
        "-DincludeScope=runtime",
        "-Dmdep.prependGroupId=true",  # two groups may each have a jar of the same name
        f"-DoutputDirectory={jars}",
    ]
    if not succeeds(command, log):
        raise Unavailable(f"Maven could not fetch Neo4j {version}: {diagnosis(log)}")
    return jars
