//! `aptos move prove` and `aptos move infer-spec`; everything else goes to the Aptos CLI.

fn main() -> std::process::ExitCode {
    aptos_cli_ext::aptos_main()
}
