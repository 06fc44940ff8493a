//! Pages with plots. Each is one HTML file that needs no other.

mod inspection;
mod report;
mod signal_charts;
mod trade_offs;

use askama::Template;
pub use inspection::inspection_page;
pub(crate) use report::Check;
pub use report::ReportContent;
pub(crate) use trade_offs::{power_charts, size_chart};

/// It displays as a whole HTML document.
#[derive(Template)]
#[template(path = "pages/frame.html")]
pub struct Page {
    title: String,
    /// What a notebook shows.
    pub content: String,
}
