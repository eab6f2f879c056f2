//! The file of `mxl solve --save`.

use std::path::Path;

use crate::error::{Result, bad, require};
use crate::experiment::store::whole_file::{self, Durability};
use crate::formats::save::SavedFormat;
use crate::input::paths;
use crate::linalg::Matrix;

pub struct Target<'a> {
    path: &'a Path,
    format: SavedFormat,
}

impl<'a> Target<'a> {
    /// Refuses a file that holds anything else than saved covariances. `inputs` are the channel's paths.
    pub fn new(path: &'a Path, inputs: &[String], overwrite: bool) -> Result<Self> {
        let shown = path.display();
        let format =
            SavedFormat::of(path).ok_or_else(|| bad!("--save {shown}: the name must end in .npz, .mat or .csv"))?;
        let target = paths::resolved(path);
        let inputs = paths::expand(inputs, Path::new(""))?;
        require!(
            inputs.iter().all(|input| paths::resolved(input) != target),
            "--save {shown}: this is the channel's own file"
        );
        require!(!path.exists() || path.is_file(), "--save {shown}: this is no file");
        let has_content = path.metadata().is_ok_and(|file| file.len() > 0);
        require!(
            overwrite || !has_content || format.holds_only_covariances(path),
            "--save {shown}: this file holds something that `mxl solve` did not save, which would be lost. Choose another \
             name, or give --overwrite"
        );
        Ok(Self { path, format })
    }

    pub fn write(&self, covariances: &[Matrix]) -> Result<()> {
        whole_file::replace(self.path, Durability::Synced, |writer| writer.write_all(&self.format.encode(covariances)))
    }
}
