"""Starting the program, showing its progress, and stopping it in good order."""

import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import IO

from tqdm import tqdm

from ._errors import Error, InputError, RunError

NAME = "kinetic-hpc"

# A run that ends within so many seconds shows no progress.
BRIEF = 2.0


@dataclass
class Outcome:
    status: int
    folder: Path | None
    stdout: str
    stderr: str

    @property
    def warnings(self) -> list[str]:
        return re.findall("^warning: (.*)", self.stderr, re.MULTILINE)

    def error(self) -> Error:
        """Without what a launcher adds."""
        found = re.search(
            r"^error: (.*?)(?=^-{20}|^={20}|^srun: |^For more information|\Z)",
            self.stderr,
            re.MULTILINE | re.DOTALL,
        )
        if self.status == 75:
            return RunError(f"the run was stopped, and can go on from {self.folder}")
        message = (found[1] if found else self.stderr).strip()
        kind = InputError if self.status == 2 else RunError
        return kind(message or f"{NAME} ended with status {self.status}")


def program() -> str:
    """KINETIC_HPC, or else the one that was installed with this package."""
    if named := os.environ.get("KINETIC_HPC"):
        return named
    try:
        files = metadata.distribution(NAME).files or []
    except metadata.PackageNotFoundError:
        files = []
    own = (str(file.locate()) for file in files if file.name == NAME)
    if found := next(filter(os.path.isfile, own), None) or shutil.which(NAME):
        return found
    raise Error(f"{NAME} is not installed: use pip, or name it in KINETIC_HPC")


def _launcher(ranks: int) -> list[str]:
    if ranks != int(ranks) or ranks < 1:
        raise InputError(f"ranks must be a whole number from 1, not {ranks}")
    if ranks == 1:
        return []
    words = shlex.split(os.environ.get("KINETIC_HPC_LAUNCHER", "mpirun"))
    return [*words, "-n", str(int(ranks))]


def _environment() -> dict[str, str]:
    """Root, as in a container, has Open MPI's leave."""
    names = ("OMPI_ALLOW_RUN_AS_ROOT", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM")
    return dict.fromkeys(names if os.geteuid() == 0 else (), "1") | dict(os.environ)


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())


def _follow(lines: IO[str], outcome: Outcome, is_shown: bool) -> None:
    layout = "{percentage:3.0f}% |{bar:24}| {elapsed} {desc}"
    with tqdm(
        total=1, disable=not is_shown, delay=BRIEF, miniters=0, bar_format=layout
    ) as bar:
        for line in lines:
            if not line.startswith('{"'):
                outcome.stdout += line
            elif "folder" in (news := json.loads(line)):
                outcome.folder = Path(news["folder"]).absolute()
            elif is_shown:
                # An iteration has no end that a bar could show.
                bar.bar_format = "{elapsed} {desc}" if news["share"] is None else layout
                bar.set_description_str(news["text"], refresh=False)
                bar.update((news["share"] or 0) - bar.n)


def _stop(child: "subprocess.Popen[str]", is_launched: bool) -> None:
    """Waits for its checkpoint, unless there is a second Ctrl-C."""
    try:
        # Unlike an interrupt, mpirun hands this on to the ranks.
        child.send_signal(signal.SIGUSR1)
        child.communicate()
    except KeyboardInterrupt:
        child.send_signal(signal.SIGTERM if is_launched else signal.SIGKILL)
        raise


def call(
    arguments: list[str], piped: str = "", ranks: int = 1, progress: bool | None = False
) -> Outcome:
    """Runs the program to its end, with `piped` as its standard input."""
    command = [*_launcher(ranks), program(), *arguments]
    outcome = Outcome(0, None, "", "")
    with (
        tempfile.TemporaryFile("w+", encoding="utf-8") as stdin,
        tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as stderr,
    ):
        stdin.write(piped)
        stdin.seek(0)
        try:
            # In a session of its own, since mpirun would answer Ctrl-C by killing.
            child = subprocess.Popen(
                command,
                stdin=stdin,
                stdout=subprocess.PIPE,
                stderr=stderr,
                encoding="utf-8",
                errors="replace",
                env=_environment(),
                start_new_session=True,
            )
        except OSError as cause:
            raise Error(f"cannot start {command[0]}: {cause.strerror}") from None
        assert child.stdout
        try:
            _follow(
                child.stdout, outcome, _is_watched() if progress is None else progress
            )
            outcome.status = child.wait()
        except BaseException as cause:
            _stop(child, is_launched=ranks > 1)
            if isinstance(cause, KeyboardInterrupt) and child.returncode == 75:
                raise KeyboardInterrupt(
                    f"stopped, with a checkpoint in {outcome.folder}"
                ) from None
            raise
        finally:
            child.stdout.close()
        stderr.seek(0)
        outcome.stderr = stderr.read()
    return outcome
