//! Notes and a progress bar, on stderr.

use std::ops::ControlFlow;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::{heartbeat, remark};
use crate::api::Event;

/// The bar shows only on a terminal, and goes when this is dropped. Elsewhere there is a line now and then.
pub struct Gauge {
    bar: ProgressBar,
    unit: String,
}

impl Gauge {
    pub fn new(unit: &str) -> Self {
        let template = format!("{{wide_bar}} {{percent}}% of {unit}, {{elapsed}}");
        let style = ProgressStyle::with_template(&template).expect("the template is valid");
        let bar = ProgressBar::new(1).with_style(style).with_finish(ProgressFinish::AndClear);
        if bar.is_hidden() {
            heartbeat::doing(format!("0% of {unit}"));
        } else {
            heartbeat::pause();
            bar.enable_steady_tick(Duration::from_millis(250));
        }
        Self { bar, unit: unit.to_owned() }
    }

    pub fn show(&self, event: Event) -> ControlFlow<()> {
        match event {
            Event::Note(text) => self.bar.suspend(|| remark(text)),
            Event::Progress { done, total } if self.bar.is_hidden() => {
                heartbeat::doing(format!(
                    "{:.0}% of {}",
                    (100.0 * done as f64 / total.max(1) as f64).floor(),
                    self.unit
                ));
            }
            Event::Progress { done, total } => {
                self.bar.set_length(total);
                self.bar.set_position(done);
            }
        }
        ControlFlow::Continue(())
    }
}

impl Drop for Gauge {
    fn drop(&mut self) {
        heartbeat::doing("working");
    }
}
