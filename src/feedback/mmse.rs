//! What weighted MMSE is told: each user's gradient, and S_k = G_k† N_k⁻¹ G_k. Over a band, both are means.

use super::message::{Decoding, Message};
use crate::error::Result;
use crate::linalg::{Matrix, Profile};
use crate::network::cancellation::cancelled_grams;
use crate::network::interference::precoder;
use crate::network::{Association, NetworkSet, Receiver, mean_matrix};
use crate::problem::{Evaluation, Problem};

/// In one cell, the users count as knowing S_k. With cells it changes with the interference, and follows the gradients in
/// the message.
pub fn measure(
    problem: &mut dyn Problem,
    sent: &Profile,
    decoding: Decoding,
    into: &mut Message,
) -> Result<Evaluation> {
    let realised;
    if let Some(association) = problem.shape().association.clone() {
        (realised, into.matrices) = cooperate(&association, problem.receivers(), sent)?;
        into.least_numbers = into.matrices.iter().map(Matrix::len).sum::<usize>() as u64;
        return Ok(realised);
    }
    (realised, into.matrices) = problem.gradients(sent)?;
    into.least_numbers = problem.shape().matrix_feedback(into.users.clone());
    let receiver = problem.receivers().remove(0);
    into.known = match decoding {
        Decoding::Joint => receiver.grams()?.to_vec(),
        Decoding::Sic => grams_after_cancelling(receiver.networks()?, sent)?,
    };
    Ok(realised)
}

/// The gradients of the sum over all cells, and then S_k = G_k† J⁻¹ G_k at each user's own base station.
fn cooperate(
    association: &Association,
    stations: Vec<&mut Receiver>,
    sent: &Profile,
) -> Result<(Evaluation, Vec<Matrix>)> {
    let mut gradients = Profile::zeros(&sent.layout).matrices();
    let mut grams = gradients.clone();
    let mut rate = 0.0;
    for (cell, station) in stations.into_iter().enumerate() {
        let mut interferers = sent.clone();
        association.members[cell].iter().for_each(|&user| interferers.silence(user));
        let (of_all, against_all) = station.gradients(sent)?;
        let (of_interferers, against_interferers) = station.gradients(&interferers)?;
        rate += of_all - of_interferers;
        for (user, against_interferers) in against_interferers.into_iter().enumerate() {
            gradients[user] += &against_all[user];
            if association.serving[user] == cell {
                grams[user] = against_interferers;
            } else {
                gradients[user] -= against_interferers;
            }
        }
    }
    gradients.append(&mut grams);
    Ok((Evaluation::of_sum_rate(rate), gradients))
}

fn grams_after_cancelling(networks: &NetworkSet, sent: &Profile) -> Result<Vec<Matrix>> {
    let precoders = sent.matrices().iter().map(precoder).collect::<Result<Vec<_>>>()?;
    let order = networks.strongest_first();
    let grams = networks.gains().into_iter().map(|gains| cancelled_grams(gains, &precoders, &order));
    let grams = grams.collect::<Result<Vec<_>>>()?;
    Ok((0..order.len()).map(|user| mean_matrix(grams.iter().map(|grams| grams[user].clone()))).collect())
}
