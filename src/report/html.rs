//! A self-contained HTML page. Every text goes through [`escape`] here, so callers cannot forget to.

use super::text::Cells;
use crate::experiment::Provenance;
use crate::formats::save::MARK;
use crate::input::shell_word;

const STYLE: &str = "\
body{font:16px/1.5 system-ui,sans-serif;color:#222;background:#fff;max-width:78rem;margin:0 auto;padding:1rem;overflow-wrap:anywhere}
h2{margin-top:2rem;border-bottom:1px solid #ddd}
figure{display:inline-block;vertical-align:top;margin:0 0 1rem;width:34rem;max-width:100%}
figure svg,figure img{width:100%;height:auto}
.beside{display:flex;flex-wrap:wrap;gap:0 1rem}.beside ul{flex:1 1 18rem}
figcaption{font-size:.85rem;color:#555}
.scroll,pre{overflow-x:auto}
pre{background:#f5f5f5;padding:.75rem;font-size:.85rem}
table{border-collapse:collapse;font-size:.85rem;font-variant-numeric:tabular-nums;overflow-wrap:normal}
th,td{padding:.3rem .6rem;border-bottom:1px solid #ddd;text-align:right;vertical-align:top}
td{white-space:pre-line}
p,li{max-width:50rem}
th:first-child,td:first-child{text-align:left;white-space:normal;min-width:8rem}
dl{display:grid;grid-template-columns:max-content 1fr;gap:.2rem 1rem}
dt{color:#555}dd{margin:0}";

pub struct Page(String);

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// The text of the preformatted block of a page that starts with these words.
pub fn block_starting_with(page: &str, start: &str) -> Option<String> {
    let (_, rest) = page.split_once(&format!("<pre>{}", escape(start)))?;
    let (rest, _) = rest.split_once("</pre>")?;
    let rest = rest.replace("&quot;", "\"").replace("&gt;", ">").replace("&lt;", "<").replace("&amp;", "&");
    Some(format!("{start}{rest}"))
}

impl Page {
    pub fn new(title: &str) -> Self {
        let mut page = Self(format!(
            "<!doctype html>\n<!-- {} -->\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<style>\n{STYLE}\n</style>\n",
            MARK
        ));
        page.element("title", title).element("h1", title);
        page
    }

    /// A part of someone else's page, such as a notebook, whose style it leaves alone.
    pub fn fragment() -> Self {
        Self(String::new())
    }

    pub fn into_fragment(self) -> String {
        self.0
    }

    /// A heading, a paragraph or preformatted text.
    pub fn element(&mut self, tag: &'static str, text: &str) -> &mut Self {
        self.0 += &format!("<{tag}>{}</{tag}>\n", escape(text));
        self
    }

    pub fn folded(&mut self, summary: &str, text: &str) {
        self.0 += "<details>\n";
        self.element("summary", summary).element("pre", text).0 += "</details>\n";
    }

    pub fn list(&mut self, items: &[String]) {
        self.0 += "<ul>\n";
        for item in items {
            self.element("li", item);
        }
        self.0 += "</ul>\n";
    }

    /// `svg` must be one of ours, whose texts plotters has escaped.
    pub fn figure(&mut self, svg: &str, caption: &str) {
        self.0 += &format!("<figure>\n{svg}");
        self.element("figcaption", caption).0 += "</figure>\n";
    }

    /// A figure that is a file beside the page, with a link to the page that tells more.
    pub fn linked_figure(&mut self, file: &str, link: Option<&str>) {
        let file = escape(file);
        let caption =
            link.map_or(file.clone(), |link| format!("<a href=\"{}\">{file}: tables and settings</a>", escape(link)));
        self.0 += &format!("<figure><img src=\"{file}\" alt=\"{file}\"><figcaption>{caption}</figcaption></figure>\n");
    }

    /// What is added inside stands side by side, where the window is wide enough.
    pub fn side_by_side(&mut self, add: impl FnOnce(&mut Self)) {
        self.0 += "<div class=\"beside\">\n";
        add(self);
        self.0 += "</div>\n";
    }

    pub fn table(&mut self, cells: &Cells) -> &mut Self {
        self.0 += "<div class=\"scroll\"><table>\n";
        for (index, row) in cells.iter().enumerate() {
            self.0 += "<tr>";
            for cell in row {
                self.element(if index == 0 { "th" } else { "td" }, cell);
            }
            self.0 += "</tr>\n";
        }
        self.0 += "</table></div>\n";
        self
    }

    pub fn provenance(&mut self, provenance: &Provenance) {
        self.element("h2", "Provenance").0 += "<dl>\n";
        let Provenance { version, build, compiler, target, instruction_set, started, seconds, threads, .. } =
            provenance;
        let entries = [
            ("Command", provenance.command.iter().map(|word| shell_word(word)).collect::<Vec<_>>().join(" ")),
            ("Program", format!("mxl {version}, build {build}")),
            ("Compiler", format!("{compiler}, {target}")),
            ("Machine", format!("{instruction_set}, {threads} threads")),
            ("Time", format!("{seconds:.1} s from {started}")),
        ];
        for (term, text) in entries.into_iter().filter(|(_, text)| !text.is_empty()) {
            self.element("dt", term).element("dd", &text);
        }
        self.0 += "</dl>\n";
    }

    pub fn finish(self) -> String {
        self.0 + "</html>\n"
    }
}
