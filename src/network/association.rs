//! Which base station serves which user.

use std::sync::Arc;

use crate::error::{Result, require};
use crate::linalg::profile::Slot;
use crate::linalg::{Complex64, Layout, Matrix};

#[derive(Debug)]
pub struct Association {
    /// The cell of each user.
    pub serving: Vec<usize>,
    /// The users of each cell.
    pub members: Vec<Vec<usize>>,
}

impl Association {
    /// User k belongs to cell ⌊kC/K⌋.
    pub fn in_order(cells: usize, users: usize) -> Vec<usize> {
        (0..users).map(|user| user * cells / users).collect()
    }

    /// Without a list, the users are shared out in their order.
    pub fn new(cells: usize, users: usize, serving: Option<&[usize]>) -> Result<Arc<Self>> {
        require!(
            serving.is_some() || cells <= users,
            "there are {cells} cells and only {users} users; each cell needs a user, unless `serving` lists each user's cell"
        );
        let serving = serving.map_or_else(|| Self::in_order(cells, users), <[_]>::to_vec);
        require!(
            serving.len() == users,
            "serving: it has {} entries; expected one for each of the {users} users",
            serving.len()
        );
        let mut members = vec![Vec::new(); cells];
        for (user, &cell) in serving.iter().enumerate() {
            require!(cell == 0 || cells > 1, "serving[{user}]: found {cell}, but the channel has no axis `cell`");
            require!(cell < cells, "serving[{user}]: found {cell}; the cells are 0 to {}", cells - 1);
            members[cell].push(user);
        }
        Ok(Arc::new(Self { serving, members }))
    }

    pub fn cells(&self) -> usize {
        self.members.len()
    }

    /// A cell without users is allowed, but more often the sign of an axis that was misread.
    pub fn warning_of_empty_cells(&self) -> Option<String> {
        let first = self.members.iter().position(Vec::is_empty)?;
        Some(format!(
            "cell {first} of {} has no user; check `serving`, and which axis was read as the cells",
            self.cells()
        ))
    }

    /// A channel has the antennas of all base stations one below another. These are the rows of one of them.
    pub fn rows_of(&self, cell: usize, stacked: &Matrix) -> Matrix {
        let antennas = stacked.nrows() / self.cells();
        stacked.rows(cell * antennas, antennas).into_owned()
    }

    /// The same for all entries of a frame, at a base station with so many `rows`. A `station` from C on is that of cell
    /// `station` − C, without its own users.
    pub fn entries_at(
        &self,
        station: usize,
        rows: usize,
        layout: &Layout,
        stacked: &[Complex64],
        into: &mut Vec<Complex64>,
    ) {
        let cell = station % self.cells();
        let of_user =
            |(slot, &own): (&Slot, &usize)| std::iter::repeat_n(station == cell || own != cell, slot.antennas);
        let is_heard = layout.slots.iter().zip(&self.serving).flat_map(of_user).cycle();
        into.clear();
        for (column, is_heard) in stacked.chunks_exact(self.cells() * rows).zip(is_heard) {
            into.extend(
                column[cell * rows..][..rows].iter().map(|&entry| if is_heard { entry } else { Complex64::ZERO }),
            );
        }
    }

    /// One base station's rows of all users' gains.
    pub fn at_station(&self, cell: usize, stacked: &[Matrix]) -> Vec<Matrix> {
        stacked.iter().map(|gain| self.rows_of(cell, gain)).collect()
    }
}
