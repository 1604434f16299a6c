//! `aptos move prove` and `aptos move infer-spec`; everything else goes to the Aptos CLI.

// Parsing and encoding spend half their time in the system allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    aptos_cli_ext::aptos_main()
}
