//! The verifier, for loose files.

fn main() -> std::process::ExitCode {
    aptos_cli_ext::move_prover_main()
}
