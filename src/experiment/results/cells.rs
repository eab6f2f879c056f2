//! Users' text in a CSV file.

use std::borrow::Cow;
use std::io::{self, Write};

use serde_json::Value;

use crate::experiment::manifest::sweep::{Assignments, unquoted};

/// Spreadsheets run a cell that starts like a formula, unless an apostrophe marks it as text.
pub fn csv_text(text: &str) -> Cow<'_, str> {
    if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}").into() } else { text.into() }
}

/// Writes records that all have the same keys, under those keys as headings.
pub fn write_records(records: &[Assignments], writer: &mut dyn Write) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(writer);
    if let Some(first) = records.first() {
        table.write_record(first.keys().map(|heading| csv_text(heading).into_owned()))?;
    }
    let cell = |value: &Value| match value {
        Value::Null => String::new(),
        Value::Number(number) => number.to_string(),
        other => csv_text(&unquoted(other)).into_owned(),
    };
    for record in records {
        table.write_record(record.values().map(cell))?;
    }
    table.flush()
}
