//! The files of a channel, ready to be read for any run.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use super::axes::{FileAxis, Role};
use super::gather::{Gathering, Place};
use super::open_files::OpenFiles;
use super::picks::{Picker, Request};
use super::values::ASK_FOR_VALUES;
use super::view::View;
use super::{Options, Selection, antennas};
use crate::channel::serving::Serving;
use crate::error::{Result, require};
use crate::formats::keys::{Irregularity, Key};
use crate::input::private::without_home;
use crate::input::{OneOrMany, paths};
use crate::linalg::Matrix;
use crate::warning::Note;

/// Of files that differ, only so many are described, or twice as many if something was inferred.
const MOST_DESCRIBED: usize = 4;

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
    holds_counts: bool,
    has_real_parts: bool,
    has_imaginary_parts: bool,
    /// How many realisations the files have, if they have an axis for them.
    runs: Option<usize>,
}

impl Seen {
    fn add(&mut self, view: &View) {
        let remarks: Vec<String> = view.notes().iter().map(Note::to_string).collect();
        let description = remarks.join("; ");
        if self.descriptions.len() < MOST_DESCRIBED * remarks.len().min(2) && !self.descriptions.contains(&description)
        {
            self.descriptions.push(description);
        }
        self.holds_counts |= view.node.arrays().iter().any(|array| array.holds_counts);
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
    /// The lengths of the axes that the files have.
    pub lengths: HashMap<Role, usize>,
}

impl Dataset {
    pub fn new(selection: &Selection, folder: &Path, open_files: &Arc<OpenFiles>) -> Result<Self> {
        let mut picker = Picker::new(&selection.select, &selection.draw)?;
        picker.has_joint_columns = selection.options.tx_antennas.is_some();
        let files = paths::expand(selection.path.as_slice(), folder)?;
        let is_list = match &selection.path {
            OneOrMany::One(path) => paths::is_pattern(path, folder),
            OneOrMany::Many(_) => true,
        };
        let files = files.into_iter().map(|file| (file, OnceLock::new())).collect();
        let options = selection.options.clone();
        let folder = folder.to_owned();
        let dataset =
            Self { files, folder, is_list, options, picker, open_files: open_files.clone(), seen: Mutex::default() };
        let remark = dataset.check_file_names().map_err(|error| error.at(dataset.origin()))?;
        dataset.seen().descriptions.extend(remark.as_ref().map(Note::to_string));
        Ok(dataset)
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
        gathering.keeps_missing = self.states_tx_antennas();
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
        let Gathering { subcarriers, cells, snapshots, .. } = gathering;
        let lengths = gathering.lengths.clone();
        let placed = |error: crate::Error| error.at(self.origin());
        self.check_roles(&first, cells, &lengths).map_err(placed)?;
        let mut realisations = gathering.finish().map_err(placed)?;
        if let Some(counts) = &self.options.tx_antennas {
            for gains in &mut realisations {
                let own = self.with_antennas(gains, counts.as_slice(), snapshots, lengths.get(&Role::User), request);
                *gains = own.map_err(|error| placed(error.at("tx_antennas")))?;
            }
        }
        let entries = || realisations.iter().flatten().flatten();
        let has_real_parts = entries().any(|entry| entry.re != 0.0);
        let has_imaginary_parts = entries().any(|entry| entry.im != 0.0);
        let mut seen = self.seen();

        seen.has_real_parts |= has_real_parts;
        seen.has_imaginary_parts |= has_imaginary_parts;
        seen.runs = seen.runs.or(runs);
        Ok(Loaded { realisations, subcarriers, cells, frames, lengths })
    }

    /// Refuses what the axes leave open.
    fn check_roles(&self, view: &View, cells: usize, lengths: &HashMap<Role, usize>) -> Result<()> {
        let places = [Role::User, Role::Cell];
        require!(
            cells == 1 || !places.iter().any(|&role| self.picker.draws_from(role)),
            "draw: with several cells, a user or a cell that is drawn would lose its place in its cell; use `select`"
        );
        require!(
            cells == 1
                || self.options.serving.is_some()
                || places.iter().all(|&role| self.picker.key_for(role).is_none()),
            "`select` numbers the users and the cells anew, so say who is in which cell: give `serving` (--serving) as a list, \
             `in-order` or `strongest`"
        );
        let skips_first = matches!(&self.options.serving, Some(Serving::List(list)) if !list.contains(&0));
        require!(
            cells == 1 || !skips_first || self.picker.selects_all(Role::Cell, cells),
            "serving: no user is in cell 0, and cells count from 0. Subtract 1 from a list that counts from 1. If that base \
             station does serve nobody, say so with `--select cell=:`"
        );
        let is_scalar = [Role::Rx, Role::Tx].iter().all(|role| lengths.get(role).is_none_or(|&length| length == 1));
        require!(
            !is_scalar || !view.is_real() || self.options.values.is_some(),
            "`{}` has one real entry for each link, and such gains are often powers; {ASK_FOR_VALUES}",
            view.name
        );
        Ok(())
    }

    /// `users` is the length of the files' axis of users, if they have one.
    fn with_antennas(
        &self,
        gains: &[Matrix],
        counts: &[usize],
        snapshots: usize,
        users: Option<&usize>,
        request: &Request,
    ) -> Result<Vec<Matrix>> {
        let selected = users.map_or(Ok(1), |&length| self.picker.available(Role::User, length))?;
        match (counts, users) {
            ([count], _) => antennas::trimmed(gains, &vec![*count; gains.len()], snapshots),
            (_, Some(&length)) if length > 1 => {
                require!(
                    counts.len() == selected,
                    "it has {} counts; expected one, or one for each of the {selected} users",
                    counts.len()
                );
                let positions = self.picker.positions(Role::User, length, request)?;
                antennas::trimmed(gains, &positions.into_iter().map(|user| counts[user]).collect::<Vec<_>>(), snapshots)
            }
            _ => antennas::parted(&gains[0], counts, snapshots),
        }
    }

    pub fn states_tx_antennas(&self) -> bool {
        self.options.tx_antennas.is_some()
    }

    pub fn serving(&self) -> Option<&Serving> {
        self.options.serving.as_ref()
    }

    /// Whether any entries that were read are integers without a scale.
    pub fn holds_counts(&self) -> bool {
        self.seen().holds_counts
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
        if seen.has_real_parts && !seen.has_imaginary_parts && self.options.values.is_none() {
            notes.push(Note::channel_warning(
                "every entry of the channel is real; if it has imaginary parts or phases, see `re_im`, `imaginary`, `phase` and \
                 `entries`",
            ));
        }
        notes
    }

    /// Refuses files that are frames, and whose names show that they are out of order or that some are missing.
    fn check_file_names(&self) -> Result<Option<Note>> {
        // A first file that cannot be read is reported when the channel is.
        if !self.view(0).is_ok_and(|view| view.file_axis == FileAxis::Of(Role::Frame)) {
            return Ok(None);
        }
        let files = || self.files.iter().map(|(file, _)| file);
        let folder = self.files[0].0.ancestors().find(|folder| files().all(|file| file.starts_with(folder)));
        let name = |file: &PathBuf| paths::to_text(file.strip_prefix(folder.unwrap_or(Path::new(""))).unwrap_or(file));
        let names: Vec<String> = files().map(name).collect();
        let keys: Vec<Key> = names.iter().map(|name| Key::Text(name)).collect();
        let irregularity = Irregularity::as_listed("the file's name", &keys);
        irregularity.map(|own| own.accepted(self.options.uneven_frames)).transpose()
    }
}
