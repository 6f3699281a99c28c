fn main() -> std::process::ExitCode {
    refocus::main()
}
