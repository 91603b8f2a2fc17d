fn main() -> std::process::ExitCode {
    kinetic_hpc::main()
}
