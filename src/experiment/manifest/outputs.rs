//! Whether a manifest's figures and table suit the rest of it.

use std::collections::HashSet;

use serde_json::Value;

use super::Manifest;
use super::figure::{ALONG_A_RUN, BITS_PER_FRAME, FigureConfig, NOT_ACROSS, Quantity, UserRate, is_same};
use crate::error::{Result, require};

use crate::input::paths::check_file_name;
use crate::input::suggestion;
use crate::measure::Measure;

/// The stem of the file that `against` asks for.
pub const COMPARISON: &str = "comparison";

pub fn check(manifest: &Manifest) -> Result<()> {
    // Folded, since some file systems do not tell `Gap.svg` from `gap.svg`.
    let mut names = HashSet::from(["traces".to_owned()]);
    let mut claim = |name: &str| {
        check_file_name(name)?;
        require!(names.insert(name.to_lowercase()), "`{name}` is taken by another output");
        Ok(())
    };
    if let Some(label) = &manifest.table.against {
        claim(COMPARISON)?;
        let labels: Vec<&str> = manifest.algorithms.iter().map(|entry| entry.label()).collect();
        require!(
            labels.contains(&label.as_str()),
            "table.against: unknown label `{label}`; {}",
            suggestion(label, &labels)
        );
    }
    check_across(manifest).map_err(|error| error.at("table.across"))?;
    for (index, entry) in manifest.algorithms.iter().enumerate() {
        check_tex(&format!("algorithms[{index}].tex_label"), entry.tex_label.as_deref())?;
    }
    claim(&manifest.table.name).map_err(|error| error.at("table.name"))?;
    for (index, figure) in manifest.figures.iter().enumerate() {
        claim(&figure.name).map_err(|error| error.at(format!("figures[{index}].name")))?;
        check_figure(figure, manifest).map_err(|error| error.at(format!("figures[{index}]")))?;
    }
    Ok(())
}

fn check_across(manifest: &Manifest) -> Result<()> {
    let Some(key) = &manifest.table.across else { return Ok(()) };
    let mut allowed = vec![NOT_ACROSS.to_owned()];
    for sweep in manifest.sweeps() {
        allowed.extend(sweep.grids()?.0.into_iter().flatten().map(|(key, _)| key));
    }
    allowed.sort_unstable();
    allowed.dedup();
    require!(allowed.contains(key), "`{key}` is not swept; {}", suggestion(key, allowed));
    Ok(())
}

/// It refuses the slips that would spoil the LaTeX around the text.
fn check_tex(key: &str, tex: Option<&str>) -> Result<()> {
    let Some(tex) = tex else { return Ok(()) };
    let (mut depth, mut dollars, mut is_sound) = (0, 0, true);
    let mut characters = tex.chars();
    while let Some(character) = characters.next() {
        match character {
            '\\' => is_sound &= characters.next().is_some(),
            '{' => depth += 1,
            '}' => depth -= 1,
            '$' => dollars += 1,
            _ => {}
        }
        is_sound &= depth >= 0 && !"%&#".contains(character) && !character.is_control();
    }
    require!(
        is_sound && depth == 0 && dollars % 2 == 0,
        "{key}: found {tex:?}; expected one line of LaTeX with braces and dollars in pairs, and with a backslash before %, & and #. \
         In YAML, write it in single quotes"
    );
    Ok(())
}

fn check_figure(figure: &FigureConfig, manifest: &Manifest) -> Result<()> {
    check_tex("tex_x_label", figure.tex_x_label.as_deref())?;
    check_tex("tex_y_label", figure.tex_y_label.as_deref())?;
    let mut swept = Vec::new();
    for sweep in manifest.sweeps().filter(|_| !figure.follows_frames() || !figure.only_at.is_empty()) {
        swept.extend(sweep.grids()?.0.into_iter().flatten());
    }
    check_where(figure, &swept).map_err(|error| error.at("where"))?;
    if !figure.follows_frames() {
        let fixed = ALONG_A_RUN.into_iter().chain([BITS_PER_FRAME]).chain(UserRate::ALL.map(UserRate::key));
        let mut keys: Vec<&str> = swept.iter().map(|(key, _)| key.as_str()).chain(fixed).collect();
        keys.sort_unstable();
        keys.dedup();
        require!(keys.contains(&figure.x.as_str()), "x: unknown value `{}`; {}", figure.x, suggestion(&figure.x, keys));
        let mut values = swept.iter().filter(|(key, _)| *key == figure.x).flat_map(|(_, values)| values);
        require!(
            values.all(|value| value.is_number() || value.is_string()),
            "x: the values of `{}` must be numbers or words to lie on an axis",
            figure.x
        );
    }
    check_distribution(figure)?;
    let labels: Vec<&str> = manifest.algorithms.iter().map(|entry| entry.label()).collect();
    for label in &figure.algorithms {
        require!(
            labels.contains(&label.as_str()),
            "algorithms: unknown label `{label}`; {}",
            suggestion(label, &labels)
        );
    }
    let timed = figure.y == Some(Quantity::TimePerFrame);
    require!(
        figure.named_measures().iter().all(|measure| measure.is_time() == timed),
        "of: time_per_frame takes total or learner, and the other quantities one of {}",
        Measure::rate_names()
    );
    require!(
        !timed || (manifest.timing && !figure.follows_frames()),
        "y: time_per_frame needs `timing: true`, and a key of a sweep as x"
    );
    require!(figure.y != Some(Quantity::Gain) || !figure.follows_frames(), "y: gain needs a key of a sweep as x");
    let [low, high] = figure.band;
    require!(
        0.0 <= low && low <= high && high <= 1.0,
        "band: found {:?}; expected two rising quantiles from 0 to 1",
        figure.band
    );
    let (log_x, log_y) = figure.chosen_log_axes().unwrap_or_default();
    require!(figure.guides.is_empty() || figure.log.is_none() || (log_x && log_y), "guides: they need `log: xy`");
    for (key, range, log) in [("x_range", figure.x_range, log_x), ("y_range", figure.y_range, log_y)] {
        let is_sound = |[low, high]: [f64; 2]| low < high && low >= if log { 1e-100 } else { -1e100 } && high <= 1e100;
        require!(
            range.is_none_or(is_sound),
            "{key}: found {:?}; expected [low, high], above 0 on a log axis",
            range.unwrap_or_default()
        );
    }
    Ok(())
}

fn check_where(figure: &FigureConfig, swept: &[(String, Vec<Value>)]) -> Result<()> {
    for (key, wanted) in &figure.only_at {
        let values: Vec<&Value> = swept.iter().filter(|(own, _)| own == key).flat_map(|(_, values)| values).collect();
        require!(!swept.is_empty(), "`{key}` is not swept, and the manifest has no sweep");
        require!(
            !values.is_empty(),
            "`{key}` is not swept; {}",
            suggestion(key, swept.iter().map(|(own, _)| own.as_str()))
        );
        require!(
            values.iter().any(|own| is_same(own, wanted)),
            "{key}: found {wanted}; expected one of the swept values {}",
            serde_json::json!(values[..values.len().min(20)])
        );
    }
    Ok(())
}

fn check_distribution(figure: &FigureConfig) -> Result<()> {
    if figure.user_rate().is_none() {
        require!(figure.y != Some(Quantity::Cdf), "y: cdf needs user_rate or individual_rate as x");
        return Ok(());
    }
    let x = &figure.x;
    require!(figure.y.is_none_or(|y| y == Quantity::Cdf), "y: with `x: {x}` it must be cdf");
    require!(
        figure.named_measures().iter().all(|&measure| measure == Measure::Transmitted),
        "of: `x: {x}` is always the rate that users got, which is transmitted"
    );
    require!(!figure.baselines, "baselines: a distribution has none; add the algorithm `uniform`");
    require!(figure.guides.is_empty(), "guides: a distribution has none");
    Ok(())
}
