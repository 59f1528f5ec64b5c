"""Installing outside the checkout. The new environment borrows this one's dependencies, offline."""

import json
import os
import shutil
import site
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import needs
import pytest

import workbench as wb

ROOT = Path(__file__).parents[1]
OFFLINE = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation"]


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def from_wheel(source):
    run(sys.executable, "-m", "pip", "wheel", *OFFLINE, "--wheel-dir", source.parent, source)
    return next(source.parent.glob("*.whl"))


def from_git(source):
    git = [needs.program("git"), "-c", "user.name=test", "-c", "user.email=test@localhost"]
    for words in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--message", "Test"]):
        run(*git, *words, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.skipif(os.name != "posix", reason="uses the POSIX layout of an environment")
@pytest.mark.parametrize("requirement", [from_wheel, from_git])
def test_reproduce_runs_in_the_interpreter_that_it_was_installed_in(tmp_path, requirement):
    source, home, work = tmp_path / "source", tmp_path / "environment", tmp_path / "work"
    for folder in ("workbench", "notebooks"):
        shutil.copytree(ROOT / folder, source / folder)
    for file in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / file, source)
    venv.create(home)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": str(home)}))
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    python = home / "bin" / "python"
    run(python, "-m", "pip", "install", *OFFLINE, "--ignore-installed", requirement(source))
    shutil.rmtree(source)

    decoy = work / "jupyter" / "kernels" / "python3"
    decoy.mkdir(parents=True)
    (decoy / "kernel.json").write_text(json.dumps({"argv": ["false"], "language": "python"}))
    variables = os.environ | dict.fromkeys(
        ["JUPYTER_PATH", "JUPYTER_DATA_DIR"], str(work / "jupyter")
    )
    where = run(python, "-c", "import workbench; print(workbench.__file__)", cwd=work)
    assert Path(where.strip()).is_relative_to(home)
    command = ["reproduce", "your_graph", "--profile", "smoke", "--jobs", "1"]
    run(home / "bin" / "workbench", *command, cwd=work, env=variables)
    assert set(wb.load_results(work / "results/smoke/your_graph")["edges"]) == {254}
