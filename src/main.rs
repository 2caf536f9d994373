fn main() -> std::process::ExitCode {
    eppspec::cli_main()
}
