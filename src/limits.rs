//! Limits well above real use, so that an absurd input is refused at once and not by exhausted memory.
//! `docs/manifest.md` lists them.

use crate::error::{Result, require};

pub const USERS: usize = 10_000;
pub const RX_ANTENNAS: usize = 4096;
pub const TX_ANTENNAS: usize = 256;
pub const SUBCARRIERS: usize = 4096;
/// Of N·ΣM_k for a model that moves, which keeps sinusoids or paths for each.
pub const MOVING_ENTRIES: usize = 1 << 20;
/// Of N·ΣM_k over all subcarriers, and of ΣM_k².
pub const NETWORK_ENTRIES: usize = 1 << 24;
/// Of one entry of G, as |entry|².
pub const GAIN_DB: f64 = 200.0;
/// No weight of a user is above this, and the largest is at least its reciprocal.
pub const WEIGHT: f64 = 1e6;
/// Each distinct weight costs one factorisation for a gradient.
pub const DISTINCT_WEIGHTS: usize = 256;
/// The circuit power of all users together is at least the reciprocal of this, and no user's is above it. The full
/// power lies in the same range.
pub const POWER: f64 = 1e6;
/// Of one user's covariances under `mxl0-track`, whose frames cost the square of that.
pub const TRACKED_ENTRIES: usize = 1024;
/// Of cells × users.
pub const LINKS: usize = 1 << 20;
pub const FRAMES: u64 = 1_000_000_000_000;
/// Of the link, in frames. The link and a learner each keep something for every frame that is under way.
pub const DELAY: usize = 10_000;
/// Of a real number on the link.
pub const BITS: u32 = 32;
/// Of runs × algorithms × sweep points.
pub const PLANNED_RUNS: usize = 2_000_000;
/// Of checkpoints in all runs of a plan together.
pub const TRACE_ROWS: u64 = 50_000_000;
pub const SWEEP_POINTS: usize = 100_000;
/// Of the rows of a comparison, unless the table has more.
pub const COMPARISONS: usize = 100_000;
pub const MANIFEST_BYTES: u64 = 16 << 20;
pub const MANIFEST_VALUES: usize = 2_000_000;
/// Of manifests, and of cells and structs in a MAT file.
pub const NESTING: usize = 32;
/// Of what one channel file may occupy in memory once inflated.
pub const FILE_BYTES: u64 = 1 << 30;
/// Of the given channels of all runs and sweep points together.
pub const CHANNEL_BYTES: u64 = 2 << 30;
/// Of arrays, cells and fields in one file.
pub const FILE_ITEMS: usize = 1_000_000;
/// Of entries read for one channel, with those that are added up.
pub const ENTRIES_READ: u64 = 1 << 32;
pub const TEXT_BYTES: u64 = 256 << 20;

pub fn check_users(tx_antennas: &[usize]) -> Result<()> {
    let users = tx_antennas.len();
    require!((1..=USERS).contains(&users), "there are {users} users; allowed are 1 to {USERS}");
    for (user, count) in tx_antennas.iter().enumerate() {
        require!(
            (1..=TX_ANTENNAS).contains(count),
            "user {user} has {count} transmit antennas; allowed are 1 to {TX_ANTENNAS}"
        );
    }
    let entries: usize = tx_antennas.iter().map(|count| count * count).sum();
    require!(entries <= NETWORK_ENTRIES, "the covariances have {entries} entries; the limit is {NETWORK_ENTRIES}");
    Ok(())
}

pub fn check_network(rx_antennas: usize, tx_antennas: &[usize]) -> Result<()> {
    check_users(tx_antennas)?;
    require!(
        (1..=RX_ANTENNAS).contains(&rx_antennas),
        "there are {rx_antennas} receive antennas; allowed are 1 to {RX_ANTENNAS}"
    );
    let entries = rx_antennas * tx_antennas.iter().sum::<usize>();
    require!(entries <= NETWORK_ENTRIES, "the channel has {entries} entries; the limit is {NETWORK_ENTRIES}");
    Ok(())
}

pub fn check_cells(cells: usize, rx_antennas: usize, users: usize) -> Result<()> {
    require!(
        cells.saturating_mul(rx_antennas) <= RX_ANTENNAS,
        "there are {cells} cells of {rx_antennas} receive antennas; all together may have at most {RX_ANTENNAS}"
    );
    require!(
        cells * users <= LINKS,
        "{cells} cells and {users} users make {} links; the limit is {LINKS}",
        cells * users
    );
    Ok(())
}

pub fn check_subbands(subbands: usize, tx_antennas: &[usize]) -> Result<()> {
    require!((1..=SUBCARRIERS).contains(&subbands), "subbands: found {subbands}; allowed are 1 to {SUBCARRIERS}");
    let entries = subbands * tx_antennas.iter().map(|count| count * count).sum::<usize>();
    require!(
        entries <= NETWORK_ENTRIES,
        "subbands: the covariances have {entries} entries; the limit is {NETWORK_ENTRIES}"
    );
    Ok(())
}

pub fn check_band(rx_antennas: usize, tx_antennas: &[usize], subcarriers: usize) -> Result<()> {
    check_network(rx_antennas, tx_antennas)?;
    let entries = subcarriers * rx_antennas * tx_antennas.iter().sum::<usize>();
    require!(entries <= NETWORK_ENTRIES, "the band has {entries} entries; the limit is {NETWORK_ENTRIES}");
    Ok(())
}
