//! What the system says of memory, in bytes.

use std::fs;
use std::path::Path;

use super::memory::BASE;

/// What the processes of this node can have, where the system says. They have `held` of it already.
pub fn available(held: f64) -> f64 {
    let free = kilobytes("/proc/meminfo", "MemAvailable:").unwrap_or(f64::INFINITY);
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    (free + held).min(group_limit(&groups, Path::new("/sys/fs/cgroup")))
}

/// Slurm and containers set the limit of a control group, or of one above it. `groups` has a line
/// `number:controllers:group` for each hierarchy. That of version 2 names no controllers.
fn group_limit(groups: &str, mount: &Path) -> f64 {
    let hierarchies = groups.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let file = match controllers {
            "" => "memory.max",
            _ if controllers.split(',').any(|name| name == "memory") => "memory.limit_in_bytes",
            _ => return None,
        };
        Some((mount.join(controllers), Path::new(group.trim_start_matches('/')), file))
    });
    let limits = hierarchies.flat_map(|(root, group, file)| {
        group.ancestors().filter_map(move |group| {
            fs::read_to_string(root.join(group).join(file)).ok()?.trim().parse().ok()
        })
    });
    limits.fold(f64::INFINITY, f64::min)
}

/// What `ulimit -v` and `ulimit -d` leave this process.
pub fn allowed() -> f64 {
    let limits =
        [(libc::RLIMIT_AS, "VmSize:"), (libc::RLIMIT_DATA, "VmData:")].map(|(resource, used)| {
            let mut limit =
                libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
            // SAFETY: the pointer is to a live `rlimit`.
            unsafe { libc::getrlimit(resource, &mut limit) };
            (limit.rlim_cur as f64 - kilobytes("/proc/self/status", used).unwrap_or(0.0) + BASE)
                .max(0.0)
        });
    limits[0].min(limits[1])
}

/// The most that this process has held, or zero where the system does not say.
pub fn peak() -> f64 {
    kilobytes("/proc/self/status", "VmHWM:").unwrap_or(0.0)
}

/// The line of a system file that starts with `label`.
fn kilobytes(file: &str, label: &str) -> Option<f64> {
    let text = fs::read_to_string(file).ok()?;
    let number =
        text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?;
    Some(1024.0 * number.parse::<f64>().ok()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit_of(groups: &str, files: &[(&str, &str)]) -> f64 {
        let mount = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = mount.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, format!("{text}\n")).unwrap();
        }
        group_limit(groups, mount.path())
    }

    #[test]
    fn version_1_heeds_only_the_group_of_the_memory_controller() {
        let files = [
            ("memory/memory.limit_in_bytes", "9223372036854771712"),
            ("memory/slurm/job_7/memory.limit_in_bytes", "4000"),
            ("memory/slurm/job_7/step_0/memory.limit_in_bytes", "5000"),
            ("memory/system.slice/memory.limit_in_bytes", "100"),
        ];
        let groups =
            "5:pids:/system.slice/slurmd\n4:memory:/slurm/job_7/step_0\n0::/system.slice\n";
        assert_eq!(limit_of(groups, &files), 4000.0);
    }

    #[test]
    fn version_2_takes_the_least_limit_on_the_way_to_the_root() {
        let files =
            [("job/memory.max", "3000"), ("job/a:b/memory.max", "max"), ("other/memory.max", "1")];
        assert_eq!(limit_of("0::/job/a:b\n", &files), 3000.0);
        assert_eq!(limit_of("0::/\n", &files), f64::INFINITY);
    }

    #[test]
    fn a_container_has_its_own_group_at_the_root() {
        let files = [("memory/memory.limit_in_bytes", "2000")];
        assert_eq!(limit_of("4:memory:/docker/0123\n", &files), 2000.0);
        assert_eq!(limit_of("0::/\n", &[("memory.max", "1000")]), 1000.0);
    }
}
