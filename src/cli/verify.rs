//! `mxl verify`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use super::progress::Gauge;
use super::{Overrides, Success, Threads, print, remark};
use crate::api::{self, Claim};
use crate::error::{Result, require};
use crate::experiment::manifest::bundled;
use crate::experiment::{Folder, Provenance};
use crate::input::{paths, suggestion};
use crate::report::PAGE;
use crate::report::text::aligned;
use crate::verify::claim::{CheckedClaim, Report};
use crate::verify::page;

#[derive(clap::Args)]
pub struct VerifyArguments {
    /// Bundled claims by id or pattern, such as 'printed-*', or claim files [default: all bundled]
    #[arg(value_name = "CLAIM")]
    claims: Vec<String>,
    /// Larger samples and longer horizons
    #[arg(long)]
    full: bool,
    #[arg(long, default_value_t = 0, value_name = "N")]
    seed: u64,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Print only what each approximate interval was made from, for benches/intervals.py
    #[arg(long, hide = true, requires = "json")]
    samples: bool,
    /// List the claims, and check nothing
    #[arg(long)]
    list: bool,
    /// Where the figures and the report go
    #[arg(long, default_value = "results/verify", value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    threads: Threads,
}

pub fn verify(arguments: &VerifyArguments, command: &[String]) -> Result<Success> {
    let claims = claims(arguments)?;
    if arguments.list {
        return list(&claims, arguments.json);
    }
    let folder = Folder::new(&arguments.out);
    [PAGE, page::VERDICTS].iter().try_for_each(|name| folder.check_free(name))?;
    api::threads::install(arguments.threads.count(), || {
        let started = Instant::now();
        let provenance = Provenance::now(command);
        let reports = claims.iter().map(|claim| check(claim, arguments)).collect::<Result<Vec<Report>>>()?;
        if arguments.samples {
            return print(page::samples(&reports)).map(|()| true);
        }
        let verdicts = page::json(&reports, arguments.seed, arguments.full);
        print(if arguments.json { verdicts.clone() } else { aligned(&page::overview(&reports), 4) })?;
        let provenance = Provenance { seconds: started.elapsed().as_secs_f64(), ..provenance };
        page::write(&folder, &claims, &reports, &verdicts, &provenance)?;
        remark(format!("Figures and details: {}", folder.path(PAGE).display()));
        Ok(reports.iter().all(Report::is_as_expected))
    })
}

fn check(claim: &CheckedClaim, arguments: &VerifyArguments) -> Result<Report> {
    let started = Instant::now();
    let gauge = Gauge::new("checks");
    let report = api::claim::check(claim, arguments.seed, &|event| gauge.show(event));
    drop(gauge);
    let report = report?;
    let heading = format!("{}: {} ({:.1} s)", report.id, report.verdict, started.elapsed().as_secs_f64());
    if arguments.json {
        remark(heading);
    } else {
        print(format!("{heading}\n  {}\n", report.to_string().replace('\n', "\n  ")))?;
    }
    Ok(report)
}

fn claims(arguments: &VerifyArguments) -> Result<Vec<CheckedClaim>> {
    let mut claims: Vec<CheckedClaim> = Vec::new();
    let wanted = if arguments.claims.is_empty() { &["*".to_owned()][..] } else { &arguments.claims };
    for name in wanted {
        for claim in named(name)? {
            let claim = if arguments.full { claim.full()? } else { claim };
            let claim = arguments.overrides.apply(claim, |claim, key, value| claim.set(key, value))?.prepare()?;
            require!(
                claims.iter().all(|other| !paths::is_same_name(&other.spec.id, &claim.spec.id)),
                "{name}: the claim `{}` is given twice",
                claim.spec.id
            );
            claims.push(claim);
        }
    }
    Ok(claims)
}

/// The bundled claims that match a pattern, or else the file of that name.
fn named(name: &str) -> Result<Vec<Claim>> {
    let ids = || bundled::in_folder("verify").map(|(id, _)| id);
    let pattern = glob::Pattern::new(name).ok();
    let mut matches: Vec<&str> =
        ids().filter(|id| pattern.as_ref().is_some_and(|pattern| pattern.matches(id))).collect();
    // The theorems first, then the misprints.
    matches.sort_by_key(|id| id.starts_with("printed-"));
    if !matches.is_empty() {
        return matches.into_iter().map(Claim::bundled).collect();
    }
    require!(Path::new(name).exists(), "`{name}` is neither a bundled claim nor a file; {}", suggestion(name, ids()));
    Ok(vec![Claim::open(name)?])
}

fn list(claims: &[CheckedClaim], json: bool) -> Result<Success> {
    let specs = claims.iter().map(|claim| &claim.spec);
    if json {
        let entries: Vec<_> = specs
            .map(|spec| serde_json::json!({"id": spec.id, "expected": spec.expected, "statement": spec.statement}))
            .collect();
        print(serde_json::json!({"claims": entries}))?;
    } else {
        let rows = specs.map(|spec| vec![spec.id.clone(), spec.expected.to_string(), spec.statement.clone()]).collect();
        print(aligned(&rows, 3))?;
    }
    Ok(true)
}
