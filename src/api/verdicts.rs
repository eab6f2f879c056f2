//! The output folder of a verification.

use std::path::PathBuf;

use super::publication::Publication;
use crate::error::Result;
use crate::experiment::store::index::Index;
use crate::experiment::store::study::{Study, StudyKind};
use crate::experiment::{Document, Drafts, Folder, Provenance};
use crate::report::PAGE;
use crate::verify::claim::{CheckedClaim, Report};
use crate::verify::page::{self, VERDICTS};

/// Some claims, and the folder that is known to be free for their verdicts.
pub struct Verification<'a> {
    pub claims: Vec<&'a CheckedClaim>,
    publication: Publication,
}

impl<'a> Verification<'a> {
    /// `name` says which claims they are.
    pub fn new(claims: Vec<&'a CheckedClaim>, name: &str, folder: PathBuf, overwrite: bool) -> Result<Self> {
        let folder = Folder::new(folder);
        let documents: Vec<&Document> = claims.iter().map(|claim| &claim.document).collect();
        let index = Index::new(Study::of(StudyKind::Verification, name, &documents, &folder));
        // How many figures a claim has is known only once it is checked.
        let mut names = folder.names();
        names.retain(|name| claims.iter().any(|claim| page::is_figure_of(&claim.spec.id, name)));
        names.extend([PAGE, VERDICTS].map(String::from));
        let inputs = documents.iter().filter_map(|document| document.file()).map(PathBuf::from).collect();
        let publication = Publication { inputs, ..Publication::new(folder, index, overwrite) };
        publication.check(&names)?;
        Ok(Self { claims, publication })
    }

    /// Gives the path of the page.
    pub fn publish(&self, reports: &[Report], verdicts: &str, provenance: &Provenance) -> Result<PathBuf> {
        let mut drafts = Drafts::begin(&self.publication.folder)?;
        page::write(&mut drafts, &self.claims, reports, verdicts, provenance)?;
        self.publication.commit(drafts)?;
        Ok(self.publication.folder.path(PAGE))
    }
}
