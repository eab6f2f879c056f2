//! Notes and a progress bar, on stderr.

use std::ops::ControlFlow;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::remark;
use crate::study::Event;

/// The bar shows only on a terminal, and goes when this is dropped.
pub struct Gauge(ProgressBar);

impl Gauge {
    pub fn new(unit: &str) -> Self {
        let template = format!("{{wide_bar}} {{percent}}% of {unit}, {{elapsed}}");
        let style = ProgressStyle::with_template(&template).expect("the template is valid");
        let bar = ProgressBar::new(1).with_style(style).with_finish(ProgressFinish::AndClear);
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(250));
        }
        Self(bar)
    }

    pub fn show(&self, event: Event) -> ControlFlow<()> {
        match event {
            Event::Note(text) => self.0.suspend(|| remark(text)),
            Event::Progress { done, total } => {
                self.0.set_length(total);
                self.0.set_position(done);
            }
        }
        ControlFlow::Continue(())
    }
}
