//! How much memory a run needs, and how much there is.

use std::fs;
use std::path::Path;

use crate::parallel::Decomposition;
use crate::scheme::{Cell, Method, Problem, Report};

/// The program, MPI and HDF5.
const BASE: f64 = 40e6;

/// In bytes.
#[derive(Clone, Copy, Debug)]
pub struct Memory {
    /// Of the rank that needs most.
    pub per_rank: f64,
    pub total: f64,
}

impl Memory {
    pub fn estimate(problem: &Problem, ranks: usize, threads: usize) -> Self {
        let (mesh, grid) = (&problem.mesh, &problem.grid);
        let site = 8.0 * grid.size() as f64;
        let layout = Decomposition::new(mesh.cells, ranks).ranks();
        let len = [0, 1].map(|axis| mesh.cells[axis].div_ceil(layout[axis]) as f64);
        let extra_level = f64::from(problem.is_multistep());
        let per_cell = match problem.method {
            // Two levels, f at the centres while it is written, and each cell's Maxwellian.
            Method::MicroMacro => {
                (3.0 + extra_level) * site
                    + 8.0 * grid.points().iter().sum::<usize>() as f64
                    + 700.0
            }
            Method::Penalized => (2.0 + extra_level) * site,
            Method::Direct => 4.0 * site,
        };
        // The ledger, and as much again for the fields of a snapshot.
        let per_cell = per_cell + 2.5 * (size_of::<Cell>() + size_of::<Report>()) as f64;
        let width = problem.reconstruction.ghost_width() as f64;
        let ghosts = (0..mesh.dims).map(|axis| {
            let layers = if layout[axis] > 1 {
                2.0 * width
            } else if problem.is_periodic(axis) {
                0.0
            } else {
                width + 2.0
            };
            2.0 * layers * len[1 - axis] * site
        });
        let (tables, scratch) = problem.model.memory(grid);
        let fixed = BASE
            + tables as f64
            + threads as f64 * (scratch as f64 + 6.0 * site)
            + ghosts.sum::<f64>();
        Self {
            per_rank: fixed + len[0] * len[1] * per_cell,
            total: ranks as f64 * fixed + mesh.cell_count() as f64 * per_cell,
        }
    }

    /// What the processes of this node can still get, where the system says.
    pub fn available() -> f64 {
        let free = kilobytes("/proc/meminfo", "MemAvailable:").unwrap_or(f64::INFINITY);
        // Slurm and containers set the limit of a control group, or of one above it.
        let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
        let limits = groups
            .lines()
            .filter_map(|line| line.splitn(3, ':').nth(2))
            .flat_map(|group| Path::new(group).ancestors());
        let limits = limits.flat_map(|group| {
            [("", "memory.max"), ("/memory", "memory.limit_in_bytes")].map(|(controller, file)| {
                fs::read_to_string(format!("/sys/fs/cgroup{controller}{}/{file}", group.display()))
                    .ok()?
                    .trim()
                    .parse()
                    .ok()
            })
        });
        limits.flatten().fold(free, f64::min)
    }

    /// What `ulimit -v` and `ulimit -d` leave this process.
    pub fn allowed() -> f64 {
        let limits = [(libc::RLIMIT_AS, "VmSize:"), (libc::RLIMIT_DATA, "VmData:")].map(
            |(resource, used)| {
                let mut limit =
                    libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
                // SAFETY: the pointer is to a live `rlimit`.
                unsafe { libc::getrlimit(resource, &mut limit) };
                (limit.rlim_cur as f64 - kilobytes("/proc/self/status", used).unwrap_or(0.0) + BASE)
                    .max(0.0)
            },
        );
        limits[0].min(limits[1])
    }

    /// The most that this process has held, or zero where the system does not say.
    pub fn peak() -> f64 {
        kilobytes("/proc/self/status", "VmHWM:").unwrap_or(0.0)
    }
}

/// In bytes, the line of a system file that starts with `label`.
fn kilobytes(file: &str, label: &str) -> Option<f64> {
    let text = fs::read_to_string(file).ok()?;
    let number =
        text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?;
    Some(1024.0 * number.parse::<f64>().ok()?)
}

pub fn describe_bytes(bytes: f64) -> String {
    let (unit, size) = [("TB", 1e12), ("GB", 1e9)]
        .into_iter()
        .find(|(_, size)| bytes >= *size)
        .unwrap_or(("MB", 1e6));
    format!("{:.1} {unit}", bytes / size)
}
