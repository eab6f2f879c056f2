//! The flags with which `mxl solve` and `mxl inspect` describe a channel in files.

use std::path::{Path, PathBuf};

use super::heartbeat;
use crate::channel::file::picks::{ByAxis, Subset};
use crate::channel::file::{Options, Selection};
use crate::channel::power::Power;
use crate::channel::{ChannelConfig, Reader, Source};
use crate::error::Result;
use crate::input::{OneOrMany, paths};
use crate::seed::Seed;

#[derive(clap::Args)]
pub struct ChannelFlags {
    #[command(flatten)]
    pub options: Options,
    /// Use only these indices of an axis, such as user=5000:5004, rx=0:64:2, user=3,7 or frame=0:17,18:
    #[arg(long, value_name = "AXIS=INDICES")]
    select: Vec<String>,
    /// Take so many at random, such as user=8
    #[arg(long, value_name = "AXIS=COUNT")]
    draw: Vec<String>,
    /// For --draw, which then takes what run 0 of a manifest with this seed would
    #[arg(long, default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    power: Power,
}

impl ChannelFlags {
    /// With the seed of its one run.
    pub fn source(&self, files: &[PathBuf]) -> Result<(Source, Seed)> {
        heartbeat::doing("reading the channel");
        let files: Vec<String> = files.iter().map(paths::to_text).collect();
        let selection = Selection {
            path: if let [only] = &files[..] { OneOrMany::One(only.clone()) } else { OneOrMany::Many(files) },
            options: self.options.clone(),
            select: ByAxis::from_flags("select", &self.select, |text| Some(Subset::Text(text.to_owned())))?,
            draw: ByAxis::from_flags("draw", &self.draw, |text| text.trim().parse().ok())?,
            power: self.power.clone(),
        };
        let channel = ChannelConfig::File(selection.into());
        let source = Source::new(&channel, None, &mut Reader::new(Path::new("")), self.seed, 0..1)?;
        Ok((source, Seed::new(self.seed, 0)))
    }
}
