"""The tables of the pages that scripts rewrite."""

import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Row:
    """One comparison. Its error and bound are shown in per cent if it is relative."""

    quantity: str
    ours: float
    reference: float
    bound: float
    source: str
    is_relative: bool = True

    @property
    def error(self) -> float:
        difference = self.ours - self.reference
        return difference / self.reference if self.is_relative else difference

    @property
    def is_met(self) -> bool:
        return abs(self.error) <= self.bound

    def cells(self) -> dict[str, str]:
        if self.is_relative:
            error, bound = f"{self.error:+.2%}", f"{100 * self.bound:g}%"
        else:
            error, bound = f"{self.error:+.2g}", f"{self.bound:g}"
        return {
            "Quantity": self.quantity,
            "Ours": f"{self.ours:.5g}",
            "Reference": f"{self.reference:.6g}",
            "Error": error if self.is_met else f"**{error}, outside**",
            "Bound": bound,
            "Source": self.source,
        }


@dataclass(frozen=True)
class Counts:
    """The iterations that one flow takes, by its Knudsen number."""

    flow: str
    iterations: dict[float, int]
    bound: int

    @property
    def is_met(self) -> bool:
        return max(self.iterations.values()) <= self.bound

    def cells(self) -> dict[str, str]:
        counts = ", ".join(map(str, self.iterations.values()))
        return {
            "Flow": self.flow,
            "ε": ", ".join(f"{knudsen:.3g}" for knudsen in self.iterations),
            "Iterations": counts if self.is_met else f"**{counts}, outside**",
            "Bound": str(self.bound),
        }


Table = Sequence[Row] | Sequence[Counts]


def write_table(page: Path, study: str, rows: Table) -> str:
    cells = [list(row.cells().values()) for row in rows]
    return replace_table(page, f"validate.py {study}", list(rows[0].cells()), cells)


def markdown(header: list[str], rows: list[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def replace_table(
    page: Path, marker: str, header: list[str], rows: list[list[str]], above: str = ""
) -> str:
    """Replace what stands after the marker, and return the new table."""
    table = markdown(header, rows)
    start, end = f"<!-- {marker} -->\n", "<!-- end -->"
    text, count = re.subn(
        f"{re.escape(start)}.*?{end}",
        lambda _: start + above + table + end,
        page.read_text(encoding="utf-8"),
        flags=re.DOTALL,
    )
    if count != 1:
        sys.exit(f"{page} needs one pair of {start.strip()} and {end}")
    page.write_text(text, encoding="utf-8")
    return table
