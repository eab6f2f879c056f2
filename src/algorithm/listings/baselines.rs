//! The uniform covariances, and the codebook with a whole sum rate for every precoder.

use serde_json::json;

use super::channel::{Channel, turned};
use super::{Listed, assert_follows, moving_band};
use crate::feedback::nr_precoders::precoders;

#[test]
fn uniform() {
    let channel = moving_band();
    assert_follows(&json!({"kind": "uniform"}), &channel, 1e-10, |_, band| Listed {
        rate: band.rate(&channel.uniform()),
        weight: 1.0,
        next: channel.uniform(),
    });
}

#[test]
fn codebook() {
    let turning = |channel: Channel| channel.moving(|frame| turned(0.2 * frame));
    let mixed = [4, 2, 1, 4, 2];
    for (period, coherence, channel) in [
        (1, "full", Channel::new(3, &mixed, 1, 0.0, 1)),
        (2, "none", Channel::new(4, &mixed, 2, 10.0, 2)),
        (1, "full", turning(Channel::new(12, &mixed, 1, 10.0, 3))),
        (3, "full", turning(Channel::new(6, &mixed, 3, 20.0, 4))),
        (1, "partial", turning(Channel::new(5, &[4, 4], 1, -10.0, 5))),
    ] {
        let channel = channel.lasting(12);
        let spec = json!({"kind": "codebook", "period": period, "coherence": coherence});
        let antennas = channel.tx_antennas();
        let mut covariances = channel.uniform();
        assert_follows(&spec, &channel, 1e-10, |frame, band| {
            let rate = band.rate(&covariances);
            for user in (0..antennas.len()).filter(|&user| (frame - 1) % period == 0 && antennas[user] > 1) {
                let mut choices = Vec::new();
                for precoder in precoders(antennas[user], serde_json::from_value(coherence.into()).unwrap()) {
                    covariances[user] = (&precoder * precoder.adjoint()).unscale(precoder.norm_squared());
                    choices.push((band.rate(&covariances), covariances[user].clone()));
                }
                covariances[user] = choices.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1;
            }
            Listed { rate, weight: 1.0, next: covariances.clone() }
        });
        let fed_back: u64 = channel.run(&spec).iter().map(|(sent, _)| sent.scalars).sum();
        assert_eq!(fed_back, 12 / period * antennas.len() as u64);
    }
}
