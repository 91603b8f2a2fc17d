"""The tables of the pages that scripts rewrite."""

import re
import sys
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

    def cells(self) -> list[str]:
        if self.is_relative:
            error, bound = f"{self.error:+.2%}", f"{100 * self.bound:g}%"
        else:
            error, bound = f"{self.error:+.2g}", f"{self.bound:g}"
        values = [f"{self.ours:.5g}", f"{self.reference:.6g}"]
        verdict = error if self.is_met else f"**{error}, outside**"
        return [self.quantity, *values, verdict, bound, self.source]


def write_table(page: Path, study: str, rows: list[Row]) -> str:
    header = ["Quantity", "Ours", "Reference", "Error", "Bound", "Source"]
    cells = [row.cells() for row in rows]
    return replace_table(page, f"validate.py {study}", header, cells)


def replace_table(
    page: Path, marker: str, header: list[str], rows: list[list[str]]
) -> str:
    """Replace what stands after the marker, and return the new table."""
    lines = [header, ["---"] * len(header), *rows]
    table = "".join(f"| {' | '.join(cells)} |\n" for cells in lines)
    start, end = f"<!-- {marker} -->\n", "<!-- end -->"
    text, count = re.subn(
        f"{re.escape(start)}.*?{end}",
        lambda _: start + table + end,
        page.read_text(encoding="utf-8"),
        flags=re.DOTALL,
    )
    if count != 1:
        sys.exit(f"{page} needs one pair of {start.strip()} and {end}")
    page.write_text(text, encoding="utf-8")
    return table
