//! The `mxl` program, tested as its users call it.

mod bad_input;
mod blocks;
mod cases;
mod cells;
mod comparison;
mod figures;
mod files;
mod folder;
mod hexagonal;
mod labels;
mod large;
mod link;
mod misread;
mod moving;
mod precision;
// Windows names the home folder and the user by other variables.
mod printed;
#[cfg(unix)]
mod privacy;
// The programs under test are shell scripts.
#[cfg(unix)]
mod program;
mod report;
mod resume;
mod run;
mod sandbox;
mod setup;
mod shown;
// Slurm and its stand-in, a shell script, need Unix.
#[cfg(unix)]
mod submit;
mod sweeps;
mod tuning;
mod verdicts;
mod verify;
mod weighted;
