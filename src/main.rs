fn main() -> std::process::ExitCode {
    fracdem::run_program()
}
