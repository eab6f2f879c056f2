//! Rates, gaps and p-values with the digits that they deserve.

use super::text::number;
use crate::experiment::Centre;
use crate::network::TOLERANCE;

/// A smaller rate is shown by its first three digits.
const SMALL_RATE: f64 = 0.01;

/// A gap within the optimum's tolerance of zero is rounding, whatever its digits and sign.
pub fn gap_number(gap: Option<f64>) -> String {
    match gap {
        Some(gap) if gap.abs() < TOLERANCE => format!("< {TOLERANCE:e}"),
        Some(1.0) => "1.00".to_owned(),
        other => number(other),
    }
}

/// Four decimals, unless they would leave fewer than three digits.
pub fn rate_number(rate: Option<f64>) -> String {
    match rate {
        Some(rate) if rate.abs() >= SMALL_RATE => format!("{rate:.4}"),
        small => number(small),
    }
}

/// The decimals that the width of a rate's interval calls for.
fn decimals(rate: &Centre) -> Option<usize> {
    let [low, high] = rate.interval?;
    let width = (high - low).max(1e-3 * high.min(1.0)).max(1e-12);
    Some((1.0 - width.log10().floor()).max(2.0) as usize)
}

pub fn rate_interval(rate: &Centre) -> Option<String> {
    let ([low, high], decimals) = rate.interval.zip(decimals(rate))?;
    Some(format!("[{low:.decimals$}, {high:.decimals$}]"))
}

/// The same for a narrow column. The ends of a tiny rate share one power of ten, as in `[1.23, 1.35]e-6`.
pub fn short_interval(rate: &Centre) -> Option<String> {
    let [low, high] = rate.interval?;
    let largest = low.abs().max(high.abs());
    if largest == 0.0 || (SMALL_RATE..1e4).contains(&largest) {
        return rate_interval(rate);
    }
    let exponent = largest.log10().floor();
    let [low, high] = [low, high].map(|end| end / 10f64.powf(exponent));
    Some(format!("[{low:.2}, {high:.2}]e{exponent}"))
}

/// With no more decimals than its interval has.
pub fn rate_as_far_as_known(rate: &Centre) -> String {
    match rate.value.filter(|value| value.abs() >= SMALL_RATE).zip(decimals(rate)) {
        Some((value, decimals)) => format!("{value:.decimals$}"),
        None => rate_number(rate.value),
    }
}

pub fn difference_number(difference: Option<f64>) -> String {
    match difference {
        Some(difference) if difference >= TOLERANCE => format!("+{}", number(difference)),
        other => gap_number(other),
    }
}

/// Further digits of so small a p-value would change no conclusion.
pub fn p_number(p_value: Option<f64>) -> String {
    if p_value.is_some_and(|p_value| p_value < 1e-6) { "< 1e-6".to_owned() } else { number(p_value) }
}
