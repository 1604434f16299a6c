//! The verifier, for loose files.

// Parsing and encoding spend half their time in the system allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    aptos_cli_ext::move_prover_main()
}
