//! `mxl verify`.

use std::path::PathBuf;
use std::time::Instant;

use serde_json::json;

use super::progress::Gauge;
use super::run::default_folder;
use super::{Consent, Host, Learners, Overrides, Success, Threads, print, remark};
use crate::algorithm::CustomLearner;
use crate::api::verdicts::Verification;
use crate::api::{self, Claim};
use crate::error::{Result, require};
use crate::experiment::Provenance;
use crate::experiment::manifest::bundled;
use crate::input::{paths, suggestion};
use crate::progress::Progress;
use crate::report::text::aligned;
use crate::verify::claim::{CheckedClaim, Report};
use crate::verify::page;
use crate::verify::rehearsal::Work;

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
    /// Check the claims' keys, say how many frames they need, and run and write nothing
    #[arg(long, conflicts_with_all = ["list", "samples"])]
    dry_run: bool,
    /// Where the figures and the report go [default: results/verify, or results/verify-ID for each claim that is named]
    #[arg(long, value_parser = super::path_parser(), value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    consent: Consent,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    learners: Learners,
    #[command(flatten)]
    threads: Threads,
}

pub fn verify(arguments: &VerifyArguments, command: &[String], host: Option<&dyn Host>) -> Result<Success> {
    let learners = arguments.learners.load(host)?;
    arguments.learners.on_threads(host, arguments.threads.count(), || verify_all(arguments, command, &learners))
}

fn verify_all(arguments: &VerifyArguments, command: &[String], learners: &[CustomLearner]) -> Result<Success> {
    let claims = claims(arguments, learners)?;
    if arguments.list {
        return list(&claims, arguments.json);
    }
    api::threads::install(arguments.threads.count(), || {
        if arguments.dry_run {
            return describe(&claims, arguments);
        }
        if arguments.samples {
            return print(page::samples(&check_all(claims.iter(), arguments)?)).map(|()| true);
        }
        let mut all_reports = Vec::new();
        let mut pages = Vec::new();
        for verification in verifications(&claims, arguments)? {
            let started = Instant::now();
            let provenance = Provenance::now(command);
            let reports = check_all(verification.claims.iter().copied(), arguments)?;
            let provenance = Provenance { seconds: started.elapsed().as_secs_f64(), ..provenance };
            let verdicts = page::json(&reports, arguments.seed, arguments.full);
            // The verdicts are printed even if they cannot be written.
            pages.push(verification.publish(&reports, &verdicts, &provenance));
            all_reports.extend(reports);
        }
        let verdicts = page::json(&all_reports, arguments.seed, arguments.full);
        print(if arguments.json { verdicts } else { aligned(&page::overview(&all_reports), 4) })?;
        for page in pages {
            remark(format!("Figures and details: {}", page?.display()));
        }
        Ok(all_reports.iter().all(Report::is_as_expected))
    })
}

/// The claims by their output folders. Without `--out`, a claim that is named has one of its own.
fn verifications<'a>(claims: &'a [CheckedClaim], arguments: &VerifyArguments) -> Result<Vec<Verification<'a>>> {
    let is_all = arguments.claims.is_empty();
    let together = if is_all || arguments.out.is_some() { claims.len() } else { 1 };
    let verification = |claims: &'a [CheckedClaim]| {
        let first = &claims[0];
        let mut ids: Vec<String> = claims.iter().map(|claim| format!("`{}`", claim.spec.id)).collect();
        ids.sort();
        let (name, stem) = match is_all {
            true => ("all bundled claims".to_owned(), "verify".to_owned()),
            false => (ids.join(", "), format!("verify-{}", first.spec.id)),
        };
        let folder = arguments.out.clone().unwrap_or_else(|| default_folder(&first.document.size.folder_name(&stem)));
        Verification::new(claims.iter().collect(), &name, folder, arguments.consent.overwrite)
    };
    claims.chunks(together).map(verification).collect()
}

fn check_all<'a>(claims: impl Iterator<Item = &'a CheckedClaim>, arguments: &VerifyArguments) -> Result<Vec<Report>> {
    claims.map(|claim| check(claim, arguments)).collect()
}

fn check(claim: &CheckedClaim, arguments: &VerifyArguments) -> Result<Report> {
    let started = Instant::now();
    let gauge = Gauge::new("frames");
    let report = api::claim::check(claim, arguments.seed, &|event| gauge.show(event));
    drop(gauge);
    let report = report?;
    let heading = format!("{}: {} ({:.1} s)", report.id, report.verdict, started.elapsed().as_secs_f64());
    if arguments.json {
        remark(heading);
    } else {
        print(format!("{heading}\n{report}\n"))?;
    }
    Ok(report)
}

fn claims(arguments: &VerifyArguments, learners: &[CustomLearner]) -> Result<Vec<CheckedClaim>> {
    let mut claims: Vec<CheckedClaim> = Vec::new();
    let wanted = if arguments.claims.is_empty() { &["*".to_owned()][..] } else { &arguments.claims };
    for name in wanted {
        for claim in named(name)? {
            let claim = if arguments.full { claim.full()? } else { claim };
            let claim = learners.iter().cloned().fold(claim, Claim::learner);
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
    require!(
        paths::with_home(name.into()).exists(),
        "`{name}` is neither a bundled claim nor a file; {}",
        suggestion(name, ids())
    );
    Ok(vec![Claim::open(name)?])
}

fn describe(claims: &[CheckedClaim], arguments: &VerifyArguments) -> Result<Success> {
    let mut checks = Vec::new();
    for claim in claims {
        for index in claim.parts() {
            checks.push((&claim.spec.id, claim.title(index), claim.work(index, arguments.seed, Progress::IGNORED)?));
        }
    }
    let total: Work = checks.iter().map(|(_, _, work)| *work).fold(Work::default(), Work::and);
    if arguments.json {
        let entry = |(claim, check, work): &(_, _, Work)| json!({"claim": claim, "check": check, "frames": work.frames, "custom_frames": work.custom_frames});
        let checks: Vec<_> = checks.iter().map(entry).collect();
        return print(json!({"frames": total.frames, "custom_frames": total.custom_frames, "checks": checks}))
            .map(|()| true);
    }
    let in_words = |work: Work| match work.custom_frames {
        0 => format!("{} frames", work.frames),
        custom => format!("{} frames, {custom} of them by your own learners", work.frames),
    };
    checks.iter().try_for_each(|(claim, check, work)| print(format!("{claim}, {check}: {}", in_words(*work))))?;
    print(format!("the checks would take at most {}", in_words(total))).map(|()| true)
}

fn list(claims: &[CheckedClaim], json: bool) -> Result<Success> {
    let specs = claims.iter().map(|claim| &claim.spec);
    if json {
        let entries: Vec<_> =
            specs.map(|spec| json!({"id": spec.id, "expected": spec.expected, "statement": spec.statement})).collect();
        print(json!({"claims": entries}))?;
    } else {
        let rows = specs.map(|spec| vec![spec.id.clone(), spec.expected.to_string(), spec.statement.clone()]).collect();
        print(aligned(&rows, 3))?;
    }
    Ok(true)
}
