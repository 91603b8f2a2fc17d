//! The `kinetic-hpc` program.

fn main() -> std::process::ExitCode {
    kinetic_hpc::main()
}
