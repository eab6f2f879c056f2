//! `mxl init` and `mxl schema`.

use std::path::Path;

use super::{Success, print, remark};
use crate::error::Result;
use crate::experiment::manifest::{self, bundled};
use crate::experiment::store::whole_file;
use crate::input::schema;
use crate::verify::claim;

pub fn schema_text(of_claim: bool) -> String {
    let strict = if of_claim { claim::SCHEMA.clone() } else { manifest::SCHEMA.clone() };
    format!("{:#}", schema::for_editors(strict))
}

/// Never replaces a file, since the user may have edited it.
pub fn init(folder: &Path) -> Result<Success> {
    let schemas = [("schema/manifest.json", false), ("schema/claim.json", true)]
        .map(|(name, of_claim)| (name.to_owned(), schema_text(of_claim) + "\n"));
    let mut written = 0;
    for (name, text) in bundled::FILES.iter().chain(&schemas) {
        let path = folder.join(name);
        if path.symlink_metadata().is_err() {
            whole_file::create(&path, |writer| writer.write_all(text.as_bytes()))?;
            written += 1;
        } else if std::fs::read(&path).is_ok_and(|present| present != text.as_bytes()) {
            remark(format!("kept {}, which differs from the bundled one", path.display()));
        }
    }
    print(format!("wrote {written} files to {}; there, try: mxl run experiments/quickstart.yaml", folder.display()))?;
    Ok(true)
}
