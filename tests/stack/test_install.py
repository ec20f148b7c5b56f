"""The package as it is once installed away from the checkout."""

import json
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
import zlib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

from tests import needs
from tests.stack.servers import wait_for

PROJECT = tomllib.loads((needs.ROOT / "pyproject.toml").read_text())["project"]


def install(requirement, folder):
    """A new environment with only our package in it. The libraries are borrowed, to need no network."""
    venv.create(folder, symlinks=True)
    (packages,) = folder.glob("lib/*/site-packages")
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    pip = [folder / "bin/python", "-m", "pip", "install", "--quiet", "--ignore-installed", "--no-compile"]
    subprocess.run([*pip, "--no-deps", "--no-index", "--no-build-isolation", requirement], check=True)
    return folder / "bin"


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, needs.ROOT]
    subprocess.run(build, check=True, cwd=folder)
    return install(next(folder.glob("*.whl")), folder / "env")


def contents(programs):
    (packages,) = programs.parent.glob("lib/*/site-packages")
    files = [
        *packages.glob("monitor/**/*"),
        *packages.glob("rrcore/**/*"),
        *packages.glob("*/entry_points.txt"),
    ]
    files = [file for file in files if file.is_file() and file.suffix != ".pyc"]
    return {str(file.relative_to(packages)): zlib.crc32(file.read_bytes()) for file in files}


def test_installing_from_git_gives_what_the_wheel_gives(programs, tmp_path):
    git = needs.program("git")
    if not (needs.ROOT / ".git").exists():
        needs.absent("a git checkout")
    # What would be committed now. A file that git ignores, or has not been given, is missing from it.
    listed = subprocess.check_output([git, "ls-files", "-z"], cwd=needs.ROOT, text=True).split("\0")
    for name in filter(lambda name: (needs.ROOT / name).is_file(), listed):
        (tmp_path / "clone" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(needs.ROOT / name, tmp_path / "clone" / name)
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    for command in (["init"], ["add", "."], [*author, "commit", "--message=Test"]):
        subprocess.run([git, *command], cwd=tmp_path / "clone", check=True, capture_output=True)
    from_git = install(f"git+{(tmp_path / 'clone').as_uri()}", tmp_path / "env")
    assert contents(from_git) == contents(programs)


def test_both_commands_work(programs, new_site, fast_breathing_export, tmp_path):
    estimate = [programs / "rrcore", "estimate", fast_breathing_export, "--json"]
    readings = json.loads(subprocess.check_output(estimate, cwd=tmp_path))["readings"]
    assert [reading["rr"] for reading in readings] == pytest.approx([28] * 12, abs=1)

    site = new_site()
    site.program, site.cwd = [programs / "breathboard"], tmp_path
    site.start("--demo")
    password = wait_for(lambda: re.search(r"\bnurse\b.*?(\S+)$", site.log, re.MULTILINE), "the passwords")[1]
    wait_for(lambda: site.sql("SELECT 1 FROM uploads_watchsession"), "the first demo upload")
    site.kill("demo")  # The rest of the ward's history would only take time.
    browser = site.sign_in("nurse", password)
    ((patient,),) = site.sql("SELECT id FROM patients_patient WHERE mrn = 'DEMO-EMPTY'")
    page = browser.get(f"{site.url}/patients/{patient}/").text
    assert "DEMO-EMPTY" in page

    assets = {url: browser.get(site.url + url) for url in re.findall(r'"(/static/[^"#]+)', page)}
    assert {response.status_code for response in assets.values()} == {200}
    (plotly,) = (response for url, response in assets.items() if "plotly.min" in url)
    assert plotly.headers["Content-Encoding"] == "gzip"
    assert "immutable" in plotly.headers["Cache-Control"]
    wait_for(lambda: site.sql("SELECT 1 FROM uploads_reading LIMIT 1"), "the first demo reading")


def pinned(file, wanted):
    pins = [Requirement(line) for line in (needs.ROOT / file).read_text().splitlines() if line[0] != "#"]
    versions = [str(pin.specifier)[2:] for pin in pins if pin.name == canonicalize_name(wanted.name)]
    assert versions, f"{wanted.name} is not in {file}: run .ci/pin"
    return [Version(version) for version in versions]


@pytest.mark.parametrize(
    ("file", "extra"),
    [("requirements.txt", None), ("requirements-dev.txt", "dev"), (".ci/floors.txt", "dev")],
)
def test_the_pins_satisfy_pyproject(file, extra):
    for wanted in map(Requirement, PROJECT["dependencies"] + PROJECT["optional-dependencies"].get(extra, [])):
        assert all(version in wanted.specifier for version in pinned(file, wanted)), wanted


def test_ci_runs_on_the_very_floor_of_each_dependency():
    for wanted in map(Requirement, PROJECT["dependencies"]):
        floors = [Version(bound.version) for bound in wanted.specifier if bound.operator == ">="]
        assert pinned(".ci/floors.txt", wanted) == floors, f"{wanted}: give it a floor, and run .ci/pin"
