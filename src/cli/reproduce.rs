//! `mxl reproduce`.

use std::path::PathBuf;

use super::progress::Gauge;
use super::{Consent, Success, Threads, print, run};
use crate::api::reproduce::Reproduction;
use crate::error::Result;
use crate::experiment::Folder;

#[derive(clap::Args)]
pub struct ReproduceArguments {
    /// Fewer and shorter runs, to see that everything works
    #[arg(long)]
    quick: bool,
    /// Where the figures go, with the full results under runs/ [default: figures, or results/quick with --quick]
    #[arg(long, value_parser = super::path_parser(), value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    threads: Threads,
    /// Compute again what is stored already
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    consent: Consent,
}

pub fn reproduce(arguments: &ReproduceArguments, command: &[String]) -> Result<Success> {
    let ReproduceArguments { quick, force, threads, consent: Consent { overwrite }, .. } = *arguments;
    let out = arguments.out.clone().unwrap_or_else(|| if quick { "results/quick" } else { "figures" }.into());
    let reproduction = Reproduction { figures: Folder::new(out), quick, force, overwrite, threads: threads.count() };
    let mut success = true;
    let mut executions = reproduction.prepare()?;
    for execution in &mut executions {
        execution.command = command.to_vec();
        success &= run::execute(execution)?;
    }
    let gauge = Gauge::new("figures");
    let charts = reproduction.draw_regret(&|event| gauge.show(event))?;
    drop(gauge);
    reproduction.publish(&executions, &charts)?;
    print(format!("The figures are in {}", reproduction.figures.root().display()))?;
    Ok(success)
}
