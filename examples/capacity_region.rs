//! Traces the capacity region of two users, which holds all the pairs of rates that they can have together.
//!
//! Each pair of weights gives one point of its boundary. `cargo run --example capacity_region` prints them as CSV.

use mxl::Channel;

const POINTS: u32 = 20;

fn main() -> mxl::Result<()> {
    let channel = Channel::from_yaml(
        "
        network: {users: 2, rx_antennas: 2, tx_antennas: 2}
        channel: {model: rayleigh, snr_db: 5}",
    )?;
    let network = channel.networks(1, 1)?.remove(0);

    println!("weight_0,weight_1,rate_0,rate_1");
    for point in 0..POINTS {
        // No weight is zero, since any covariance is optimal for a user whose rate does not count.
        let share = (f64::from(point) + 0.5) / f64::from(POINTS);
        let weights = [1.0 - share, share];
        let weighted = network.with_weights(&weights)?;
        let rates = weighted.user_rates(&weighted.optimum()?.covariances)?;
        println!("{:.3},{:.3},{:.6},{:.6}", weights[0], weights[1], rates[0], rates[1]);
    }
    Ok(())
}
