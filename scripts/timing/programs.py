"""The programs that are timed. Each is built when it is first needed."""

import os
import re
import shutil
import subprocess
import sys
from functools import cached_property
from pathlib import Path

import tomllib

ROOT = Path(__file__).resolve().parents[2]
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()


def output(*command: str | Path, hint: str = "", path: str | None = None) -> str:
    """What a command prints, with that SIMD path. If it fails, so does the script."""
    try:
        done = subprocess.run(
            command,
            env=os.environ | ({"KINETIC_HPC_SIMD": path} if path else {}),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            text=True,
            check=True,
        )
    except (OSError, subprocess.CalledProcessError) as cause:
        sys.exit(f"error: {hint or cause}")
    return done.stdout.strip()


def build(source: Path, target: Path) -> Path:
    manifest = ["--manifest-path", str(source / "Cargo.toml")]
    output("cargo", "build", "--release", "--locked", *manifest, "--target-dir", target)
    return target / "release/kinetic-hpc"


def named(variable: str) -> Path | None:
    name = os.environ.get(variable)
    if not name:
        return None
    found = shutil.which(name)
    if found is None:
        sys.exit(f"error: {variable} names {name}, which is not a program")
    return Path(found).resolve()


class Programs:
    def __init__(self, commit: str, scratch: Path) -> None:
        self.scratch = scratch
        self.commit = output(
            *("git", "-C", ROOT, "rev-parse", "--verify", "--quiet", "--short"),
            f"{commit}^{{commit}}",
            hint=f"{commit} is not a commit of this repository",
        )
        self.present = named("KINETIC_HPC") or build(ROOT, TARGET)
        header = output(self.present, "bench", "peak", "--milliseconds", "1")
        self.path: str = re.findall(r"SIMD path (\w+)", header)[0]

    @cached_property
    def earlier(self) -> Path:
        if program := named("KINETIC_HPC_EARLIER"):
            return program
        # Cargo tells changes by the times of files, so each commit has a target of its own.
        home, archive = TARGET / "benchmark" / self.commit, self.scratch / "source.tar"
        home.mkdir(parents=True, exist_ok=True)
        output("git", "-C", ROOT, "archive", "--output", archive, self.commit)
        output("tar", "-xf", archive, "-C", home)
        return build(home, home / "target")

    @cached_property
    def yardstick(self) -> Path:
        program, source = self.scratch / "yardstick", ROOT / "scripts/fftw_baseline.c"
        output(
            *os.environ.get("CC", "cc").split(),
            *("-O3", "-march=native", source, "-lfftw3", "-o", program),
            hint="cannot compile the yardstick; on Debian or Ubuntu, install libfftw3-dev",
        )
        return program

    def earlier_takes(self, setting: str) -> bool:
        case = self.case("cavity_vhs" if setting.startswith("steady") else "mixed_eps")
        command = [str(self.earlier), "check", str(case), "--set", setting]
        return subprocess.run(command, capture_output=True, check=False).returncode == 0

    def case(self, name: str) -> Path:
        """That of the earlier commit, which both programs can read."""

        def copy(file: str) -> Path:
            text = output("git", "-C", ROOT, "show", f"{self.commit}:cases/{file}")
            (self.scratch / file).write_text(text + "\n", encoding="utf-8")
            return self.scratch / file

        path = copy(f"{name}.toml")
        domain = tomllib.loads(path.read_text(encoding="utf-8"))["domain"]
        if "mesh" in domain:
            copy(domain["mesh"])
        return path
