//! Numbers as people read them.

/// Three significant digits, or a dash for a number that does not exist.
pub fn number(value: impl Into<Option<f64>>) -> String {
    match value.into() {
        None => "–".to_owned(),
        Some(value) if value.fract() == 0.0 && value.abs() < 1e6 => format!("{}", value + 0.0),
        Some(value) if (1e-3..1e6).contains(&value.abs()) => {
            // A value that rounds up to a power of ten must not gain a digit by that.
            let magnitude = (value.abs() * 1.0005).log10().floor();
            format!("{value:.*}", (2.0 - magnitude).max(0.0) as usize)
        }
        Some(value) => format!("{value:.2e}"),
    }
}
