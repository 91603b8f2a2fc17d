//! What a run must survive on a cluster: being stopped, killed, starved of disk, or given a bad case.

mod console;
mod damage;
mod disk;
mod folder;
mod format;
mod guards;
mod jobs;
mod kill;
mod nodes;
mod restart;
mod stopping;
