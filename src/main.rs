//! The `mxl` program.

use std::process::ExitCode;

/// Linux gives the main thread this much.
const STACK_BYTES: usize = 8 << 20;

fn main() -> ExitCode {
    if !cfg!(windows) {
        return mxl::internal::main();
    }
    // With MinGW, functions such as `sin` round differently on the main thread than on all others. A run's last digits
    // would then depend on which thread computed it.
    let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(mxl::internal::main);
    let outcome = worker.expect("a first thread can start").join();
    outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
