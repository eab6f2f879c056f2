//! Users' text in a CSV file.

use std::borrow::Cow;

/// Spreadsheets run a cell that starts like a formula, unless an apostrophe marks it as text.
pub fn csv_text(text: &str) -> Cow<'_, str> {
    if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}").into() } else { text.into() }
}
