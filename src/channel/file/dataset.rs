//! The files of a channel, ready to be read for any run.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use super::axes::{FileAxis, Role};
use super::gather::{Gathering, Place};
use super::open_files::OpenFiles;
use super::picks::{Picker, Request};
use super::view::View;
use super::{Options, Selection};
use crate::error::{Result, require};
use crate::formats::keys::{Irregularity, Key};
use crate::input::private::without_home;
use crate::input::{OneOrMany, paths, shell_word};
use crate::linalg::Matrix;
use crate::warning::Note;

/// Of files that differ, only so many are described, or twice as many if something was inferred.
const MOST_DESCRIBED: usize = 4;
const MOST_WARNINGS: usize = 16;

pub struct Dataset {
    files: Vec<(PathBuf, OnceLock<Arc<View>>)>,
    /// That of the manifest.
    folder: PathBuf,
    is_list: bool,
    options: Options,
    pub picker: Picker,
    open_files: Arc<OpenFiles>,
    seen: Mutex<Seen>,
}

/// What all readings so far have met, in whichever frames and runs.
#[derive(Default)]
struct Seen {
    descriptions: Vec<String>,
    warnings: Vec<Note>,
    has_real_parts: bool,
    has_cells: bool,
    has_imaginary_parts: bool,
    /// How many realisations the files have, if they have an axis for them.
    runs: Option<usize>,
}

impl Seen {
    fn add(&mut self, view: &View) {
        let (warnings, remarks): (Vec<Note>, Vec<Note>) =
            view.notes().into_iter().partition(|note| note.as_warning().is_some());
        let remarks: Vec<String> = remarks.iter().map(Note::to_string).collect();
        keep(&mut self.descriptions, remarks.join("; "), MOST_DESCRIBED * remarks.len().min(2));
        for warning in warnings {
            keep(&mut self.warnings, warning, MOST_WARNINGS);
        }
    }
}

fn keep<T: PartialEq>(kept: &mut Vec<T>, item: T, most: usize) {
    if kept.len() < most && !kept.contains(&item) {
        kept.push(item);
    }
}

pub struct Loaded {
    /// The users' gains, for each wanted run that the files tell apart.
    /// The subcarriers of a frame, and then the wanted frames, stand side by side.
    pub realisations: Vec<Vec<Matrix>>,
    pub subcarriers: usize,
    pub cells: usize,
    /// How many the files have, if they have an axis for them.
    pub frames: Option<usize>,
}

impl Dataset {
    pub fn new(selection: &Selection, folder: &Path, open_files: &Arc<OpenFiles>) -> Result<Self> {
        let picker = Picker::new(&selection.select, &selection.draw)?;
        let files = paths::expand(selection.path.as_slice(), folder)?;
        let is_list = match &selection.path {
            OneOrMany::One(path) => paths::is_pattern(path, folder),
            OneOrMany::Many(_) => true,
        };
        let files = files.into_iter().map(|file| (file, OnceLock::new())).collect();
        let options = selection.options.clone();
        let folder = folder.to_owned();
        Ok(Self { files, folder, is_list, options, picker, open_files: open_files.clone(), seen: Mutex::default() })
    }

    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(|(file, _)| file.as_path())
    }

    /// Outputs quote it, so it starts from the manifest's folder.
    pub fn origin(&self) -> String {
        let first = &self.files[0].0;
        let first = without_home(&first.strip_prefix(&self.folder).unwrap_or(first).to_string_lossy());
        if self.files.len() == 1 { first } else { format!("{} files from {first}", self.files.len()) }
    }

    fn view(&self, index: usize) -> Result<Arc<View>> {
        let (file, kept) = &self.files[index];
        if let Some(view) = kept.get() {
            return Ok(view.clone());
        }
        let placed = |error: crate::Error| error.at(file.display());
        let (contents, stays) = self.open_files.open(file, &self.options.table).map_err(placed)?;
        let view = Arc::new(View::new(contents, file, &self.options, self.is_list).map_err(placed)?);
        Ok(if stays { kept.get_or_init(|| view).clone() } else { view })
    }

    /// Opens only the first file and those that are wanted.
    pub fn read(&self, request: &Request) -> Result<Loaded> {
        let first = self.view(0)?;
        let mut gathering = Gathering::new(&self.picker, request);
        gathering.gather(&[&[first.file_axis], &first.axes[..]].concat(), |gathering| {
            for (index, (file, _)) in self.files.iter().enumerate() {
                let entered = gathering.enter(Place::default(), first.file_axis, index, self.files.len(), &first.axes);
                let Some(place) = entered.map_err(|error| error.at(self.origin()))? else { continue };
                let view = self.view(index)?;
                require!(
                    view.file_axis == first.file_axis,
                    "{}: {} has other axes than the first file",
                    file.display(),
                    view.node.describe(&view.name)
                );
                gathering.add(&view.node, &view.axes, place, &view.name).map_err(|error| error.at(file.display()))?;
                self.seen().add(&view);
            }
            Ok(())
        })?;
        let count =
            |role: Role| gathering.lengths.get(&role).map(|&length| self.picker.available(role, length)).transpose();
        let runs = count(Role::Run)?;
        let frames = count(Role::Frame)?;
        let Gathering { subcarriers, cells, .. } = gathering;
        require!(
            cells == 1 || (!self.picker.draws_from(Role::User) && !self.picker.draws_from(Role::Cell)),
            "draw: with several cells, a user or a cell that is drawn would lose its place in its cell; use `select`"
        );
        let realisations = gathering.finish().map_err(|error| error.at(self.origin()))?;
        let entries = || realisations.iter().flatten().flatten();
        let has_real_parts = entries().any(|entry| entry.re != 0.0);
        let has_imaginary_parts = entries().any(|entry| entry.im != 0.0);
        let mut seen = self.seen();
        seen.has_cells |= cells > 1;
        seen.has_real_parts |= has_real_parts;
        seen.has_imaginary_parts |= has_imaginary_parts;
        seen.runs = seen.runs.or(runs);
        Ok(Loaded { realisations, subcarriers, cells, frames })
    }

    /// How many the files have, if they have an axis for them. It is known once they have been read.
    pub fn realisations(&self) -> Option<usize> {
        self.seen().runs
    }

    fn seen(&self) -> MutexGuard<'_, Seen> {
        self.seen.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What has been read for so many runs, and then any warnings.
    pub fn notes(&self, runs: usize) -> Vec<Note> {
        let seen = self.seen();
        let unused = seen.runs.filter(|&available| available > runs);
        let unused =
            unused.map_or(String::new(), |available| format!("; the first {runs} of {available} realisations"));
        let mut notes =
            vec![Note::Remark(format!("read {}: {}{unused}", self.origin(), seen.descriptions.join(" | ")))];
        notes.extend_from_slice(&seen.warnings);
        notes.extend(self.warn_of_file_names());
        notes.extend(self.warn_of_selected_cells().filter(|_| seen.has_cells));
        if seen.has_real_parts && !seen.has_imaginary_parts {
            notes.push(self.warn_of_real_entries());
        }
        notes
    }

    /// Of files that are frames, and whose names show that they are out of order or that some are missing.
    fn warn_of_file_names(&self) -> Option<Note> {
        self.view(0).ok().filter(|view| view.file_axis == FileAxis::Of(Role::Frame))?;
        let files = || self.files.iter().map(|(file, _)| file);
        let folder = self.files[0].0.ancestors().find(|folder| files().all(|file| file.starts_with(folder)));
        let name = |file: &PathBuf| paths::to_text(file.strip_prefix(folder.unwrap_or(Path::new(""))).unwrap_or(file));
        let names: Vec<String> = files().map(name).collect();
        let keys: Vec<Key> = names.iter().map(|name| Key::Text(name)).collect();
        Irregularity::as_listed("the file's name", &keys)?.warning().ok()
    }

    /// The rule for the users' cells counts what is selected, which may not be what the files meant.
    fn warn_of_selected_cells(&self) -> Option<Note> {
        let is_narrowed = [Role::User, Role::Cell].into_iter().any(|role| self.picker.key_for(role).is_some());
        let message = "users and cells are numbered after `select`, and user k of K then belongs to cell ⌊kC/K⌋; give `serving` \
                       (--serving) to say each user's cell";
        (is_narrowed && self.options.serving.is_none()).then(|| Note::channel_warning(message))
    }

    fn warn_of_real_entries(&self) -> Note {
        let remedy = match self.view(0).ok().and_then(|view| view.missing_part()) {
            Some((key, name)) => {
                format!("the file seems to have its other part: add `{key}: {name}` (--{key} {})", shell_word(&name))
            }
            None => "if it has imaginary parts or phases, see `re_im`, `imaginary`, `phase` and `entries`".to_owned(),
        };
        Note::channel_warning(format!("every entry of the channel is real; {remedy}"))
    }
}
