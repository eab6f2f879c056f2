//! A manifest with its sweeps expanded and everything checked, before any work.

mod checks;
pub(crate) mod job;
mod planner;
mod variants;

use std::path::PathBuf;

use super::manifest::document::Document;
use super::manifest::{Manifest, outputs};
use super::plan::job::Job;
use super::plan::planner::Planner;
use super::plan::variants::Variants;
use crate::algorithm::Registry;
use crate::error::Result;

#[derive(Debug)]
pub struct Plan {
    /// With its defaults filled in.
    pub manifest: Manifest,
    pub jobs: Vec<Job>,
    /// The files that its channels are read from.
    pub channel_files: Vec<PathBuf>,
}

impl Plan {
    pub fn new(document: &Document, registry: &Registry) -> Result<Self> {
        Self::build(document, registry).map_err(|error| error.at(document.path.display()))
    }

    fn build(document: &Document, registry: &Registry) -> Result<Self> {
        let mut manifest = Manifest::new(document.value.clone(), &document.stem())?;
        checks::check_names(&manifest)?;
        checks::check_size(&manifest)?;
        let variants = Variants::new(document, &manifest)?;
        if let Err(error) = outputs::check(&manifest) {
            // A slip in a swept key must not be blamed on the figure that spells the key right.
            variants.for_each(|_| Ok(()))?;
            return Err(error);
        }

        let mut planner = Planner::new(&variants, document.folder(), registry);
        variants.for_each(|variant| planner.add_job(variant))?;
        let channel_files = planner.reader.files();
        let jobs = planner.jobs;
        checks::check_lists(&jobs)?;
        checks::check_figures(&jobs, &manifest)?;
        if let Some(against) = &manifest.table.against {
            checks::check_comparison(&jobs, against).map_err(|error| error.at("table.against"))?;
        }
        manifest.runs = manifest.runs.or(common(jobs.iter().map(|job| job.runs)));
        manifest.frames = manifest.frames.or(common(jobs.iter().map(|job| job.frames)));
        Ok(Self { manifest, jobs, channel_files })
    }

    pub fn run_count(&self) -> usize {
        self.jobs.iter().map(|job| job.runs).sum()
    }
}

/// The value that all have. A default that differs between the jobs cannot be filled in.
fn common<T: PartialEq>(mut values: impl Iterator<Item = T>) -> Option<T> {
    values.next().filter(|first| values.all(|value| value == *first))
}
