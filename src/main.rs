// With the system's allocator, a fifth of a run's time goes on the small strings of XML trees.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    eppspec::cli_main()
}
