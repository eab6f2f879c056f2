//! `mxl reproduce`.

use std::ops::ControlFlow;
use std::path::PathBuf;

use super::progress::Gauge;
use super::{Consent, Success, Threads, print};
use crate::api::Event;
use crate::api::reproduce::Reproduction;
use crate::error::Result;
use crate::experiment::Folder;
use crate::report::index_page::INDEX_PAGE;

#[derive(clap::Args)]
pub struct ReproduceArguments {
    /// The figures to draw, such as fig3 [default: all]
    #[arg(value_name = "FIGURE")]
    figures: Vec<String>,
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
    let mut parts = reproduction.prepare(&arguments.figures)?;
    for part in parts.iter_mut().filter(|part| part.is_chosen) {
        let gauge = Gauge::new(&part.name);
        // Each study's notes and warnings are in its report.
        let show =
            |event: Event| if let Event::Note(_) = event { ControlFlow::Continue(()) } else { gauge.show(event) };
        let mut remark = if quick { "quick version".to_owned() } else { "done".to_owned() };
        if let Some(execution) = &mut part.execution {
            execution.command = command.to_vec();
            let results = execution.run(&show)?;
            success &= results.failures() == 0;
            let (count, what) = match results.failures() {
                0 if quick => (0, ""),
                0 => (results.warnings().len(), "warnings"),
                failures => (failures, "failed runs"),
            };
            if count > 0 {
                remark += &format!("; {what}: {count}, in runs/{}/report.html", part.name);
            }
        } else {
            reproduction.draw(part, &show)?;
        }
        drop(gauge);
        let has_figures = part.files.iter().any(|file| file.ends_with(".svg"));
        for file in part.files.iter().filter(|file| !has_figures || file.ends_with(".svg")) {
            print(format!("{file:<26}{remark}"))?;
        }
    }
    reproduction.publish(&parts)?;
    print(format!(
        "The figures, beside what the paper says of them: {}",
        reproduction.figures.path(INDEX_PAGE).display()
    ))?;
    Ok(success)
}
