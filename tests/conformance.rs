//! Every case against the reference registry.

fn main() -> std::process::ExitCode {
    eppspec::Harness::reference().run()
}
