//! The lock of an output folder: a POSIX record lock, since `flock` does not leave its node on GPFS.

use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;

pub enum Attempt {
    Taken,
    HeldByAnother,
    Unsupported,
}

/// Gives `command` a write lock on the whole file, and returns what it made of that.
fn control(file: &File, command: libc::c_int) -> io::Result<libc::flock> {
    // SAFETY: all zeros is a valid `flock`, and stands for the whole file.
    let mut lock: libc::flock = unsafe { std::mem::zeroed() };
    lock.l_type = libc::F_WRLCK as _;
    // SAFETY: the descriptor is open, and the pointer is to a live `flock`.
    match unsafe { libc::fcntl(file.as_raw_fd(), command, &mut lock) } {
        -1 => Err(io::Error::last_os_error()),
        _ => Ok(lock),
    }
}

/// The lock lasts until this process closes any descriptor of the file, or ends.
pub fn take(file: &File) -> Attempt {
    match control(file, libc::F_SETLK).map_err(|error| error.raw_os_error()) {
        Ok(_) => Attempt::Taken,
        Err(Some(libc::EAGAIN | libc::EACCES)) => Attempt::HeldByAnother,
        Err(_) => Attempt::Unsupported,
    }
}

/// Whether the system says that no other process holds it.
pub fn seems_free(file: &File) -> bool {
    control(file, libc::F_GETLK).is_ok_and(|lock| lock.l_type == libc::F_UNLCK as libc::c_short)
}
