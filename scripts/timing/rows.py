"""What is compared with what."""

from dataclasses import dataclass, replace
from typing import Literal

DOUBLE = "collision.precision=double"
NO_ESTIMATE = "steady.estimate=false"
Quantity = Literal["processor", "wall", "loop", "memory"]


@dataclass(frozen=True)
class Run:
    """A whole process."""

    case: str
    settings: tuple[str, ...]
    is_earlier: bool = False
    ranks: int = 1
    threads: int = 1
    path: str | None = None

    def set(self, *settings: str) -> "Run":
        return replace(self, settings=self.settings + settings)


@dataclass(frozen=True)
class Bench:
    """A row of `kinetic-hpc bench`."""

    name: str
    path: str | None = None


@dataclass(frozen=True)
class Yardstick:
    dims: int
    points: int
    evaluations: float = 1


Side = Run | Bench | Yardstick


@dataclass(frozen=True)
class Row:
    name: str
    work: str
    against: str
    ours: Side
    theirs: Side
    quantity: Quantity = "processor"

    @property
    def unit(self) -> str:
        if isinstance(self.ours, Bench):
            return "µs"
        return "MB" if self.quantity == "memory" else "s"


def marched(
    case: str,
    time: str,
    method: str = "penalized",
    order: int = 1,
    reconstruction: str = "minmod",
) -> Run:
    """Whole tables replace the case's, which may solve for a steady state or stop at one."""
    scheme = f"method='{method}', time_order={order}, reconstruction='{reconstruction}'"
    return Run(case, (f"scheme={{{scheme}}}", f"time={{{time}}}", "output={}"))


def mixed(steps: int) -> Run:
    time = f"dt=1.25e-4, end='{steps}*1.25e-4'"
    return marched("mixed_eps", time, "micro-macro").set("domain.cells=400")


def walled(case: str, end: float) -> Run:
    return marched(case, f"cfl=0.6, end={end}")


def steady(case: str) -> Run:
    return Run(case, (NO_ESTIMATE,))


def against_commit(commit: str) -> list[Row]:
    """The faster side takes about 1.5 s, of which starting is under a tenth."""

    def row(name: str, work: str, run: Run, quantity: Quantity = "processor") -> Row:
        return Row(name, work, commit, run, replace(run, is_earlier=True), quantity)

    def cavity(name: str, model: str, case: str, end: float) -> list[Row]:
        run = walled(case, end)
        large = walled(case, 1e-3).set("domain.cells=[64, 64]")
        return [
            row(name, f"`{case}`: {model}, 2D3V", run),
            row(f"{name}-memory", "Its peak memory", run, "memory"),
            row(f"{name}-memory-64", "The same on 64² cells", large, "memory"),
        ]

    steps = 300
    three = Yardstick(2, 32, 3 * 400 * steps)
    shock = marched("shock", "cfl=0.45, end=3.4", order=2, reconstruction="weno5")
    landau = marched("landau_smooth", "dt=1e-3, end=0.65", "micro-macro")
    mixture = marched("mixture_shock", "cfl=0.45, end=1e-6", order=2)
    sheath = marched("sheath", "end=60", order=2, reconstruction="weno5")
    argon = steady("argon_cylinder")
    oblique = mixed(200).set("initial.0.velocity=[0.2, 0.1]")
    return [
        row("mixed", "`mixed_eps` on 400 cells: Boltzmann, 1D2V", mixed(steps)),
        Row(
            "mixed-fftw",
            "`mixed_eps` on 400 cells: Boltzmann, 1D2V",
            "3 yardsticks a cell and step",
            mixed(steps),
            three,
        ),
        row("oblique", "The same with a flow along y, so no symmetry", oblique),
        Row(
            "oblique-fftw",
            "The same with a flow along y, so no symmetry",
            "3 yardsticks a cell and step",
            oblique,
            Yardstick(2, 32, 3 * 400 * 200),
        ),
        row("oblique-double", "That in double precision", oblique.set(DOUBLE)),
        row(
            "heat", "`heat_transfer`: hard spheres, 1D3V", walled("heat_transfer", 0.8)
        ),
        row("shock", "`shock`: the same, order 2 and WENO5", shock),
        row("couette", "`couette`: hard spheres, 1D3V", walled("couette", 0.45)),
        *cavity("vhs", "Boltzmann", "cavity_vhs", 0.07),
        *cavity("shakhov", "Shakhov", "cavity", 0.4),
        row("landau", "`landau_smooth`: Landau, 1D2V", landau),
        row("mixture", "`mixture_shock`: two gases, marched", mixture),
        row("mixture-plasma", "`sheath`: electrons and ions", sheath),
        row("steady-box", "`cavity`: steady, Shakhov", steady("cavity")),
        row("steady-gmsh", "`cylinder`: steady, on a Gmsh mesh", steady("cylinder")),
        row("steady-mixture", "`helium_argon`: steady", steady("helium_argon")),
        row("steady-argon", "`argon_cylinder`: Boltzmann", argon),
        row(
            "steady-argon-shakhov",
            "The same, Shakhov",
            argon.set("collision.model=shakhov"),
        ),
        row("steady-sphere", "`sphere`: steady, 3D", steady("sphere")),
        row("steady-vhs", "`cavity_vhs`: steady, Boltzmann", steady("cavity_vhs")),
    ]


def operators(path: str) -> list[Row]:
    rows = []
    for dims, points in [(2, 32), (2, 64), (3, 16), (3, 32)]:
        shape, size = "x".join([str(points)] * dims), f"{points}{'²³'[dims - 2]}"
        name, work = f"q-{shape}", f"Q(f) on {size}, single precision"
        rows.append(
            Row(name, work, "1 yardstick", Bench(name), Yardstick(dims, points))
        )
        if points == 32:
            name, work = f"dq-{shape}-double", f"Q(M+h) − Q(M) on {size}, double"
            wide, narrow = Bench(name), Bench(name, "avx2")
            rows.append(
                Row(name, work, "2 yardsticks", wide, Yardstick(dims, points, 2))
            )
            if path == "avx512":
                rows.append(Row(f"avx512-{shape}", "The same", "AVX2", wide, narrow))
    if path == "avx512":
        run = mixed(300)
        rows.append(
            Row("avx512-mixed", "`mixed`", "AVX2", run, replace(run, path="avx2"))
        )
    return rows


def parallel() -> list[Row]:
    """These are longer, since starting takes about 0.4 s of the wall clock."""

    def ranks(name: str, work: str, run: Run) -> list[Row]:
        two = replace(run, ranks=2)
        return [
            Row(name, f"{work} on two ranks", "One rank", two, run, "wall"),
            Row(f"{name}-loop", "Its time loop alone", "One rank", two, run, "loop"),
        ]

    def threads(name: str, work: str, run: Run) -> Row:
        two = replace(run, threads=2)
        return Row(name, f"{work} on two threads", "One thread", two, run, "wall")

    line = mixed(1600)
    cell = mixed(3000).set(
        "domain.cells=1", "velocity.dims=3", "collision.kernel=hard-sphere"
    )
    return [
        threads("threads", "`mixed`", line),
        *ranks("ranks-1d", "`mixed`", line),
        *ranks("ranks-2d", "`cavity_vhs`", walled("cavity_vhs", 0.36)),
        *ranks("ranks-steady", "`argon_cylinder`", steady("argon_cylinder")),
        threads("threads-cell", "One cell of 32³ hard spheres", cell),
    ]


def all_rows(commit: str, path: str) -> list[Row]:
    return against_commit(commit) + operators(path) + parallel()
