//! `mxl reproduce`: the bundled manifests whose names start with `fig` or `table`, and the figures of `regret`.

use std::path::PathBuf;

use super::run::Experiment;
use super::{Success, Threads, print, remark};
use crate::error::{Error, Result, bad};
use crate::experiment::bundled;
use crate::experiment::figure::TableSpec;
use crate::experiment::folder::Folder;
use crate::experiment::manifest::{Document, Manifest};
use crate::experiment::plan::Plan;
use crate::report;
use crate::verify::claim::Claim;

/// The checks of the claim `regret` whose charts are published, with the stems of their files.
const REGRET_FIGURES: [(&str, &str); 2] = [("fixed", "regret"), ("ergodic", "regret-ergodic")];

#[derive(clap::Args)]
pub struct Reproduce {
    /// Fewer and shorter runs, to see that everything works
    #[arg(long)]
    quick: bool,
    /// Where the figures go, with the full results under runs/ [default: figures, or results/quick with --quick]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    threads: Threads,
    /// Compute again what is stored already
    #[arg(long)]
    force: bool,
}

/// The figures, and the table if the manifest gave it a name.
fn published(manifest: &Manifest) -> Vec<String> {
    let table = (manifest.table.name != TableSpec::default().name).then(|| report::table_file(manifest));
    report::figure_files(manifest).into_iter().chain(table).collect()
}

pub fn reproduce(arguments: &Reproduce) -> Result<Success> {
    let figures = Folder::new(
        arguments.out.clone().unwrap_or_else(|| if arguments.quick { "results/quick" } else { "figures" }.into()),
    );
    let mut experiments = Vec::new();
    for (stem, text) in
        bundled::in_folder("experiments").filter(|(stem, _)| stem.starts_with("fig") || stem.starts_with("table"))
    {
        let mut document = Document::parse(text, format!("{stem}.yaml").as_ref())?;
        if arguments.quick {
            document.apply("quick")?;
        }
        let plan = Plan::new(&document, &Default::default())?;
        published(&plan.manifest).iter().try_for_each(|name| figures.check_free(name))?;
        experiments.push(Experiment::new(plan, Some(figures.path("runs").join(stem)))?);
    }
    for (_, stem) in REGRET_FIGURES {
        figures.check_free(&format!("{stem}.svg"))?;
        figures.check_free(&format!("{stem}.csv"))?;
    }
    let mut success = true;
    for experiment in &experiments {
        success &= experiment.execute(arguments.threads, None, arguments.force)?;
        for name in published(&experiment.plan.manifest) {
            figures.write(
                &name,
                std::fs::read(experiment.folder.path(&name)).map_err(Error::writing(&figures.path(&name)))?,
            )?;
        }
    }
    arguments.threads.install(|| draw_regret(&figures, arguments.quick))?;
    print(format!("The figures are in {}", figures.root().display()))?;
    Ok(success)
}

fn draw_regret(figures: &Folder, quick: bool) -> Result<()> {
    let (id, text) = bundled::in_folder("verify")
        .find(|(id, _)| *id == "regret")
        .ok_or_else(|| bad!("the claim `regret` is not bundled"))?;
    let mut document = Document::parse(text, format!("{id}.yaml").as_ref())?;
    if quick {
        document.set("checks.*.horizons", &serde_json::json!([300, 1000, 3000]))?;
    } else {
        document.apply("full")?;
    }
    let claim = Claim::new(&document, Default::default())?;
    for (check, stem) in REGRET_FIGURES {
        remark(format!("{stem}: tuning each method for each horizon"));
        let chart = claim.chart(check, 0)?;
        figures.write(&format!("{stem}.svg"), report::svg::draw(&chart))?;
        figures.write_with(&format!("{stem}.csv"), |writer| chart.write_csv(writer))?;
    }
    Ok(())
}
