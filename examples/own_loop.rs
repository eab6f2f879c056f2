//! Drives MXL0+ from one's own loop: `cargo run --example own_loop`.
//!
//! Each device has its own learner, and hears one number a frame. Put a simulator or a radio in place of `Network`.

use mxl::{Complex64, Learner, Matrix, Network};

fn main() -> mxl::Result<()> {
    let gain = |entries: [(f64, f64); 4]| Matrix::from_row_slice(2, 2, &entries.map(|(re, im)| Complex64::new(re, im)));
    let radio = Network::new(vec![
        gain([(0.6, 0.0), (0.0, 0.12), (0.18, 0.0), (0.06, 0.0)]),
        gain([(0.06, 0.0), (-0.18, 0.0), (0.0, 0.12), (0.54, 0.0)]),
    ])?;

    // `.auto()` in place of `.mxl0_plus(step, radius)` needs no tuning.
    let device = |user| Learner::builder(&[2, 2]).seed(7).only_user(user).mxl0_plus(5e-3, 0.01);
    let mut devices = [device(0)?, device(1)?];

    for frame in 0..=10_000 {
        let covariances: Vec<Matrix> = devices.iter_mut().map(|device| device.ask()[0].clone()).collect();
        let rate = radio.sum_rate(&covariances)?;
        devices.iter_mut().try_for_each(|device| device.tell(rate))?;
        if frame % 1000 == 0 {
            println!("frame {frame:>5}: {rate:.4} nats");
        }
    }
    println!("    optimum: {:.4} nats", radio.optimum()?.rate);
    Ok(())
}
