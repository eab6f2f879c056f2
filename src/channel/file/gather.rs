//! From arrays with named axes to gain matrices.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use super::axes::{FileAxis, Role, join};
use super::picks::{Picker, Picks, Request};
use crate::error::{Error, Result, bad, require};
use crate::formats::array::{Array, Dialect, byte_count};
use crate::formats::span::check_size;
use crate::formats::variables::{Cells, Node};
use crate::limits;
use crate::linalg::{Complex64, Matrix};

/// Files or cells that are parts of one of these axes may differ in length.
const JOINABLE: [Role; 4] = [Role::Frame, Role::Run, Role::User, Role::Subcarrier];

pub const MISSING: &str = "missing: it is NaN, the file's fill value or outside its valid range, or was never written";

/// A share of a merged axis: which of how many.
#[derive(Clone, Copy)]
struct Share {
    /// The part within which it counts, if the axis is joined from parts.
    part: Option<usize>,
    index: usize,
    length: usize,
}

/// What the enclosing files and cells have fixed, for each role that they have.
#[derive(Clone, Copy, Default)]
pub struct Place([Option<Share>; Role::ALL.len()]);

impl Place {
    fn share(self, role: Role) -> Share {
        self.0[role as usize].unwrap_or(Share { part: None, index: 0, length: 1 })
    }
}

/// One role in one array: where its wanted entries are stored, and where they go.
struct Lane {
    role: Role,
    offsets: Vec<usize>,
    positions: Vec<usize>,
    /// Of the positions in all arrays together.
    count: usize,
}

pub struct Gathering<'a> {
    picker: &'a Picker,
    request: &'a Request,
    /// By role and length.
    picks: HashMap<(Role, usize), Rc<Picks>>,
    /// Where each part of a joined axis ends.
    ends: HashMap<Role, Vec<usize>>,
    /// The roles whose parts are being measured. Nothing is read meanwhile.
    measured: Vec<Role>,
    /// As first met.
    pub lengths: HashMap<Role, usize>,
    /// By run and user. The subcarriers of a frame, and then the frames, stand side by side.
    gains: BTreeMap<(usize, usize), Matrix>,
    pub subcarriers: usize,
    /// Their antennas stand one below another.
    pub cells: usize,
    /// The count of subcarriers in all frames that are read.
    pub snapshots: usize,
    /// The rows that each cell has in the gains. A cell with fewer antennas is padded with zeros.
    rows_of_cell: usize,
    /// By the position of a cell that is a file or an item of a cell array.
    antennas_of_cell: HashMap<usize, usize>,
    /// Whether missing entries are let through, since they may be padding that `tx_antennas` cuts off.
    pub keeps_missing: bool,
    bytes: u64,
    entries_of_first_run: usize,
    entries_read: u64,
}

impl<'a> Gathering<'a> {
    pub fn new(picker: &'a Picker, request: &'a Request) -> Self {
        Self {
            picker,
            request,
            picks: HashMap::new(),
            ends: HashMap::new(),
            measured: Vec::new(),
            lengths: HashMap::new(),
            gains: BTreeMap::new(),
            subcarriers: 1,
            cells: 1,
            snapshots: 1,
            rows_of_cell: 0,
            antennas_of_cell: HashMap::new(),
            keeps_missing: false,
            bytes: 0,
            entries_of_first_run: 0,
            entries_read: 0,
        }
    }

    /// Lets `walk` enter and add everything: first to measure the parts, if `axes` joins any, and then to read.
    pub fn gather(&mut self, axes: &[FileAxis], mut walk: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        let is_repeated = |role: &Role| axes.iter().filter(|&&axis| axis == FileAxis::Of(*role)).count() > 1;
        self.measured = JOINABLE.into_iter().filter(is_repeated).collect();
        if !self.measured.is_empty() {
            walk(self)?;
            self.measured.clear();
        }
        walk(self)
    }

    /// Where a share with `inner` indices starts on its merged axis, and the length of that axis as far as it is known.
    fn locate(&mut self, role: Role, share: Share, inner: usize) -> Result<(usize, usize)> {
        let too_many = || bad!("there are too many {}", role.things());
        let length = share.length.checked_mul(inner).ok_or_else(too_many)?;
        let Some(part) = share.part else { return Ok((share.index * inner, length)) };
        let ends = self.ends.entry(role).or_default();
        require!(part <= ends.len(), "an earlier part has no {}", role.things());
        let start = part.checked_sub(1).map_or(0, |before| ends[before]);
        if part == ends.len() {
            ends.push(start.checked_add(length).ok_or_else(too_many)?);
        }
        require!(
            ends[part] - start == length,
            "it makes {length} {} of part {part}, and an earlier array {}; all must have the same",
            role.things(),
            ends[part] - start
        );
        Ok((start + share.index * inner, ends[ends.len() - 1]))
    }

    /// The place of item `index` of `length` files or cells, if it is wanted. `inner` are the axes after theirs.
    pub fn enter(
        &mut self,
        mut place: Place,
        axis: FileAxis,
        index: usize,
        length: usize,
        inner: &[FileAxis],
    ) -> Result<Option<Place>> {
        let is_measuring = !self.measured.is_empty();
        if is_measuring
            && !self.measured.iter().any(|&role| axis == FileAxis::Of(role) || inner.contains(&FileAxis::Of(role)))
        {
            return Ok(None);
        }
        let role = match axis {
            FileAxis::At(wanted) => return Ok((fixed(wanted, length)? == index).then_some(place)),
            FileAxis::Of(role) => role,
        };
        let goes_on = inner.contains(&axis);
        let outer = place.share(role);
        let share = if goes_on && JOINABLE.contains(&role) && place.0[role as usize].is_none() {
            Share { part: Some(index), ..outer }
        } else {
            Share { index: outer.index * length + index, length: outer.length * length, ..outer }
        };
        place.0[role as usize] = Some(share);
        if goes_on {
            return Ok(Some(place));
        }
        let (index, length) = self.locate(role, share, 1)?;
        let is_wanted = if self.measured.contains(&role) {
            self.measured.iter().any(|&role| inner.contains(&FileAxis::Of(role)))
        } else {
            self.picks(role, length)?.binary_search_by_key(&index, |pick| pick.0).is_ok()
        };
        Ok(is_wanted.then_some(place))
    }

    pub fn add(&mut self, node: &Node, axes: &[FileAxis], place: Place, name: &str) -> Result<()> {
        // Where this is one of the later frames, the others may be of use without it.
        let frame = place.0[Role::Frame as usize].filter(|_| !axes.contains(&FileAxis::Of(Role::Frame)));
        let frame = frame.map(|share| self.locate(Role::Frame, share, 1)).transpose()?;
        let placed = |error: Error| match frame {
            Some((frame, count)) if frame > 0 => {
                let later = if frame + 1 < count { format!(",{}:", frame + 1) } else { String::new() };
                bad!("{error}. This is frame {frame}, which --select frame=:{frame}{later} leaves out")
            }
            _ => error,
        };
        match node {
            Node::Array(array) => {
                self.add_array(array, axes, place).map_err(|error| placed(error.at(node.describe(name))))
            }
            Node::Cells(cells) => {
                let shape = self.shape_of_cells(node, cells, axes).map_err(|error| error.at(node.describe(name)))?;
                'items: for (flat, item) in cells.items.iter().enumerate() {
                    let mut rest = flat;
                    let mut own = place;
                    let mut indices = Vec::new();
                    for (position, &length) in shape.iter().enumerate() {
                        let entered = self.enter(own, axes[position], rest % length, length, &axes[position + 1..]);
                        let Some(entered) = entered.map_err(|error| error.at(name))? else { continue 'items };
                        own = entered;
                        indices.push(rest % length);
                        rest /= length;
                    }
                    self.add(item, &axes[shape.len()..], own, &format!("{name}, cell {indices:?}"))?;
                }
                Ok(())
            }
            Node::Unread(cause) => Err(bad!("{name}: {cause}")),
            _ => Err(placed(bad!("{} is not a numeric array", node.describe(name)))),
        }
    }

    /// As the file states it if `axes` has room for that, and else without its lengths of 1.
    fn shape_of_cells(&self, node: &Node, cells: &Cells, axes: &[FileAxis]) -> Result<Vec<usize>> {
        require!(!cells.items.is_empty(), "there are no cells");
        let squeezed = cells.squeezed_shape();
        let inner = &node.shape()[squeezed.len()..];
        let could_be = |shape: &[usize]| {
            let is_possible = |(axis, &length): (&FileAxis, &usize)| match axis {
                FileAxis::Of(Role::Rx | Role::Tx | Role::Part) => false,
                FileAxis::At(index) => *index < length,
                FileAxis::Of(_) => true,
            };
            axes.len() > shape.len() && axes.iter().zip(shape).all(is_possible)
        };
        let room = axes.len().saturating_sub(cells.shape.len());
        if cells.shape != squeezed && could_be(&cells.shape) {
            if room >= inner.len() {
                return Ok(cells.shape.clone());
            }
            require!(
                inner[room..].iter().any(|&length| length > 1) || axes.len() < squeezed.len() + inner.len(),
                "[{}] can be read with or without the cells' axis of length 1; name all {} axes that `size` prints",
                join(axes, ", "),
                cells.shape.len() + inner.len()
            );
            if inner[room..].iter().all(|&length| length == 1) {
                return Ok(cells.shape.clone());
            }
        }
        let is_antenna = |axis: &FileAxis| matches!(axis, FileAxis::Of(Role::Rx | Role::Tx | Role::Part));
        require!(
            axes.len()
                >= squeezed.len() + if axes.iter().take(squeezed.len()).any(is_antenna) { inner.len() } else { 1 },
            "the cells come first in `axes`, and then the axes of what they hold"
        );
        Ok(squeezed)
    }

    fn add_array(&mut self, array: &Array, axes: &[FileAxis], place: Place) -> Result<()> {
        let mut shape = array.shape.clone();
        let mut strides = array.strides();
        if array.dialect != Dialect::NumPy && shape.iter().skip(axes.len()).all(|&length| length == 1) {
            shape.resize(axes.len(), 1);
            strides.resize(axes.len(), 0);
        }
        require!(
            shape.len() == axes.len(),
            "it has {} axes, and `axes` names {}: [{}]",
            shape.len(),
            axes.len(),
            join(axes, ", ")
        );
        let mut start = 0;
        for (position, axis) in axes.iter().enumerate() {
            require!(shape[position] > 0, "axis {position} is empty");
            if let FileAxis::At(index) = *axis {
                start += strides[position]
                    * fixed(index, shape[position]).map_err(|error| error.at(format!("axis {position}")))?;
            }
        }
        let own = |role: Role| -> Vec<(usize, usize)> {
            let positions = (0..axes.len()).filter(|&position| axes[position] == FileAxis::Of(role));
            positions.map(|position| (shape[position], strides[position])).collect()
        };
        if !self.measured.is_empty() {
            for role in self.measured.clone() {
                self.locate(role, place.share(role), own(role).iter().map(|(length, _)| length).product())?;
            }
            return Ok(());
        }
        let lanes = Role::ALL.into_iter().map(|role| self.lane(role, &own(role), place)).collect::<Result<Vec<_>>>()?;
        require!(
            lanes[Role::Part as usize].count == 1 || !array.is_complex,
            "it is complex already, so no axis can be `re_im`"
        );
        self.make_room_for_antennas(&lanes)?;
        let mut targets = self.take_targets(&lanes)?;
        read(array, start, &lanes, self.keeps_missing, &mut targets)?;
        self.gains.extend(keys(&lanes).zip(targets));
        Ok(())
    }

    /// `own` has the length and stride of each of the array's axes with this role.
    fn lane(&mut self, role: Role, own: &[(usize, usize)], place: Place) -> Result<Lane> {
        let is_outer = place.0[role as usize].is_some();
        if own.is_empty() && !is_outer {
            if let Some(key) = self.picker.key_for(role) {
                return Err(bad!("{key}: no axis is called `{}`", role.name()));
            }
            return Ok(Lane { role, offsets: vec![0], positions: vec![0], count: 1 });
        }
        let outer = place.share(role);
        let inner: usize = own.iter().map(|(length, _)| length).product();
        let (from, length) = self.locate(role, outer, inner)?;
        let first = *self.lengths.entry(role).or_insert(length);
        let is_split = is_outer && !own.is_empty();
        let may_differ = || match role {
            Role::Frame | Role::Subcarrier => {
                self.picker.available(role, length).ok() == self.picker.available(role, first).ok()
            }
            Role::Rx => place.0[Role::Cell as usize].is_some(),
            _ => matches!(role, Role::Tx | Role::Run | Role::Sum),
        };
        require!(
            length == first || (!is_split && may_differ()),
            "it has {inner} {} and the first {} has {}; all must have the same",
            role.things(),
            if role == Role::Rx && place.0[Role::Frame as usize].is_none() { "user" } else { "array" },
            if own.is_empty() { first } else { first / outer.length }
        );
        require!(role != Role::Part || length == 2, "`re_im` needs an axis of length 2, and this has {length}");
        let picks = self.picks(role, length)?;
        let here =
            &picks[picks.partition_point(|pick| pick.0 < from)..picks.partition_point(|pick| pick.0 < from + inner)];
        let offset = |&(index, _): &(usize, usize)| {
            let mut rest = index - from;
            let mut offset = 0;
            for (length, stride) in own.iter().rev() {
                offset += rest % length * stride;
                rest /= length;
            }
            offset
        };
        let positions = here.iter().map(|pick| pick.1).collect();
        Ok(Lane { role, offsets: here.iter().map(offset).collect(), positions, count: picks.len() })
    }

    fn picks(&mut self, role: Role, length: usize) -> Result<Rc<Picks>> {
        if let Some(picks) = self.picks.get(&(role, length)) {
            return Ok(picks.clone());
        }
        let picks = Rc::new(self.picker.picks(role, length, self.request)?);
        self.picks.insert((role, length), picks.clone());
        Ok(picks)
    }

    /// Base stations may differ in their antenna counts. All get as many rows as the largest so far.
    fn make_room_for_antennas(&mut self, lanes: &[Lane]) -> Result<()> {
        let antennas = lanes[Role::Rx as usize].count;
        let cells = &lanes[Role::Cell as usize];
        if let [cell] = cells.positions[..] {
            let first = *self.antennas_of_cell.entry(cell).or_insert(antennas);
            require!(
                antennas == first,
                "it has {antennas} receive antennas, and the first user of its cell has {first}"
            );
        }
        let before = self.rows_of_cell;
        if antennas <= before {
            return Ok(());
        }
        if before > 0 {
            limits::check_cells(cells.count, antennas, 1)?;
            self.bytes = self.bytes / before as u64 * antennas as u64;
            check_size(self.bytes)?;
        }
        for gain in self.gains.values_mut() {
            let entry = |row: usize, column: usize| match row % antennas {
                own if own < before => gain[(row / antennas * before + own, column)],
                _ => Complex64::ZERO,
            };
            *gain = Matrix::from_fn(cells.count * antennas, gain.ncols(), entry);
        }
        self.rows_of_cell = antennas;
        Ok(())
    }

    /// The matrices that an array adds to, made once their size is known to be within the limits.
    fn take_targets(&mut self, lanes: &[Lane]) -> Result<Vec<Matrix>> {
        let lane = |role: Role| &lanes[role as usize];
        let subcarriers = lane(Role::Subcarrier).count;
        let frames = lane(Role::Frame).count;
        self.cells = lane(Role::Cell).count;
        if self.cells > 1 {
            limits::check_cells(self.cells, self.rows_of_cell, lane(Role::User).count)?;
        }
        let shape = (self.cells * self.rows_of_cell, lane(Role::Tx).count * subcarriers * frames);
        self.subcarriers = subcarriers;
        self.snapshots = subcarriers * frames;
        let users = lane(Role::User).positions.len();
        if !self.picker.has_joint_columns {
            limits::check_band(shape.0, &vec![lane(Role::Tx).count; users.max(1)], subcarriers)?;
        }
        let runs = lane(Role::Run).positions.len();
        check_size(byte_count(&[runs, users, shape.0 * shape.1 + 8], size_of::<Complex64>()))?;
        let reads = byte_count(&lanes.iter().map(|lane| lane.offsets.len()).collect::<Vec<_>>(), 1);
        self.entries_read = self.entries_read.saturating_add(reads);
        require!(
            self.entries_read <= limits::ENTRIES_READ,
            "more than the limit of {} entries would be read",
            limits::ENTRIES_READ
        );
        let mut targets = Vec::new();
        for key in keys(lanes) {
            if let Some(earlier) = self.gains.remove(&key) {
                require!(
                    earlier.shape() == shape,
                    "user {} has {} transmit antennas here, and {} in an earlier array",
                    key.1,
                    lane(Role::Tx).count,
                    earlier.ncols() / (subcarriers * frames).max(1)
                );
                targets.push(earlier);
                continue;
            }
            self.bytes += byte_count(&[shape.0 * shape.1 + 8], size_of::<Complex64>());
            check_size(self.bytes)?;
            self.entries_of_first_run += if key.0 == 0 { shape.0 * shape.1 / frames } else { 0 };
            require!(
                self.entries_of_first_run <= limits::NETWORK_ENTRIES,
                "the channel has more than the limit of {} entries",
                limits::NETWORK_ENTRIES
            );
            targets.push(Matrix::zeros(shape.0, shape.1));
        }
        Ok(targets)
    }

    /// The users' gains in each run.
    pub fn finish(self) -> Result<Vec<Vec<Matrix>>> {
        let mut realisations: Vec<Vec<Matrix>> = Vec::new();
        for ((run, _), gain) in self.gains {
            realisations.resize_with(run + 1, Vec::new);
            realisations[run].push(gain);
        }
        require!(!realisations.is_empty(), "no matrix was found");
        Ok(realisations)
    }
}

fn fixed(index: usize, length: usize) -> Result<usize> {
    require!(index < length, "the index {index} is out of range; allowed are 0 to {}", length - 1);
    Ok(index)
}

/// The run and user of each matrix that an array adds to.
fn keys(lanes: &[Lane]) -> impl Iterator<Item = (usize, usize)> {
    let users = &lanes[Role::User as usize].positions;
    lanes[Role::Run as usize].positions.iter().flat_map(move |&run| users.iter().map(move |&user| (run, user)))
}

/// Goes through the array in the order of storage, as far as that can be.
fn read(array: &Array, start: usize, lanes: &[Lane], keeps_missing: bool, targets: &mut [Matrix]) -> Result<()> {
    let mut order: Vec<&Lane> = lanes.iter().collect();
    order.sort_by_key(|lane| {
        std::cmp::Reverse(if let [first, second, ..] = lane.offsets[..] { first.abs_diff(second) } else { usize::MAX })
    });
    let slots = Role::ALL.map(|role| 1 + order.iter().position(|lane| lane.role == role).unwrap_or(0));
    let offsets: Vec<Vec<usize>> =
        [vec![start]].into_iter().chain(order.iter().map(|lane| lane.offsets.clone())).collect();
    let users = lanes[Role::User as usize].positions.len();
    let count = |role: Role| lanes[role as usize].count;
    let rows_of_cell = targets.first().map_or(0, Matrix::nrows) / count(Role::Cell);
    array.visit(&offsets, |steps, place, value| {
        require!(
            value.is_finite() || keeps_missing,
            "the entry at {:?}, counting from 0, is {}. Every entry must be finite; `select` can leave out a frame, a user \
             or a subcarrier, and `tx_antennas` the padding of a user",
            array.index_of(place),
            if value.is_nan() { MISSING } else { "infinite" }
        );
        let step = |role: Role| steps[slots[role as usize]];
        let position = |role: Role| lanes[role as usize].positions[step(role)];
        let snapshot = position(Role::Frame) * count(Role::Subcarrier) + position(Role::Subcarrier);
        let column = snapshot * count(Role::Tx) + position(Role::Tx);
        let row = position(Role::Cell) * rows_of_cell + position(Role::Rx);
        let term = if position(Role::Part) == 1 { value * Complex64::I } else { value };
        targets[step(Role::Run) * users + step(Role::User)][(row, column)] += term;
        Ok(())
    })
}
