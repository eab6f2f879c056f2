//! The `mxl` program.

fn main() -> std::process::ExitCode {
    mxl::internal::main()
}
