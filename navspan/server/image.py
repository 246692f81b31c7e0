"""A container image from a base image and Maven's jars, for machines that cannot pull one."""

import shutil
import tempfile
from importlib import resources
from pathlib import Path

from navspan.errors import StoreError
from navspan.server.container import has_image, need_engine, shares_network
from navspan.server.jars import jar_folders
from navspan.server.releases import RELEASES
from navspan.server.settings import JAVA_FLAGS
from navspan.server.tools import Unavailable, diagnosis, succeeds


def build_image(program: str, tag: str, base: str | None, version: str, cache: Path) -> None:
    need_engine(program)
    if base is not None and not has_image(program, base):
        raise Unavailable(f"{program} has no image {base!r} to build on")
    release, log = RELEASES[version], cache / "image.log"
    cache.mkdir(parents=True, exist_ok=True)
    log.write_text("")
    given = {
        "BASE": base or release.base,
        "JAVA": release.oldest_java,
        "MAIN_CLASS": release.main_class,
    }
    options = [f"--build-arg={name}={value}" for name, value in given.items() if value]
    if shares_network(program):
        options.append("--network=host")
    with tempfile.TemporaryDirectory() as folder:
        context = Path(folder)
        (context / "lib").mkdir()
        for jars in jar_folders(version, browser=True, cache=cache, log=log):
            shutil.copytree(jars, context / "lib", dirs_exist_ok=True)
        for name in "Containerfile", "entrypoint.sh":
            (context / name).write_bytes((resources.files("navspan.docker") / name).read_bytes())
        (context / "java.args").write_text("\n".join(JAVA_FLAGS))
        options += [f"--file={context / 'Containerfile'}", f"--tag={tag}"]
        if not succeeds([program, "build", *options, folder], log):
            raise StoreError(f"{program} build failed: {diagnosis(log)}")
