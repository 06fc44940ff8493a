//! The paper's studies, simulated. Every random choice is seeded.
//!
//! This crate serves the other pwdpd crates, and may change in any release.

mod beams;
mod complexity;
mod convergence;
mod partition;
mod power;
mod pruning;
mod testbed;
#[cfg(test)]
mod tests;
mod variants;

use pwdpd_model::Error;

use pwdpd_measure::plot::Chart;

/// Is told what is being worked on.
pub type OnStep<'a> = &'a dyn Fn(&str);

/// One of the paper's studies.
#[derive(Clone, Copy)]
pub struct Experiment {
    /// As `pwdpd experiment` takes it.
    pub name: &'static str,
    /// One line for the help.
    pub about: &'static str,
    /// Simulates it.
    pub run: fn(OnStep) -> Result<Study, Error>,
}

/// All of them.
pub const EXPERIMENTS: [Experiment; 8] = [
    Experiment {
        name: "partition",
        about: "Algorithm 1 against K-means and one polynomial, on a kinked amplifier",
        run: partition::run,
    },
    Experiment { name: "spectra", about: "Every method on the array, at two powers", run: power::spectra },
    Experiment {
        name: "pruning",
        about: "Coefficients and ACLR against the threshold of Algorithm 2",
        run: pruning::run,
    },
    Experiment { name: "power-sweep", about: "ACLR and EVM against EIRP", run: power::sweep },
    Experiment { name: "beam-pattern", about: "Where the signal and the distortion go", run: beams::pattern },
    Experiment {
        name: "steering",
        about: "Frozen coefficients, stored sets and the tracking engine as the beam moves",
        run: beams::steering,
    },
    Experiment { name: "convergence", about: "Learning with a noisy or coarse observation", run: convergence::run },
    Experiment {
        name: "complexity",
        about: "The paper's operation counts and the core's multipliers",
        run: complexity::run,
    },
];

/// What an experiment found.
#[derive(Default)]
pub struct Study {
    pub(crate) charts: Vec<Chart>,
    pub(crate) findings: Vec<Finding>,
}

pub(crate) struct Finding {
    pub(crate) what: String,
    pub(crate) ours: String,
    /// Empty where the paper's text gives no figure.
    paper: &'static str,
}

impl Study {
    fn found(&mut self, what: impl Into<String>, ours: String, paper: &'static str) {
        self.findings.push(Finding { what: what.into(), ours, paper });
    }

    /// In Markdown.
    pub fn table(&self) -> String {
        let row = |Finding { what, ours, paper }: &Finding| format!("| {what} | {ours} | {paper} |\n");
        "| | Simulated here | In the paper |\n| --- | --- | --- |\n".to_owned()
            + &self.findings.iter().map(row).collect::<String>()
    }

    fn csv(&self) -> String {
        let header = ["chart", "series", "x_quantity", "y_quantity", "x", "y"].map(str::to_owned);
        let (mut writer, rows) = (csv::Writer::from_writer(Vec::new()), self.charts.iter().flat_map(Chart::rows));
        [header].into_iter().chain(rows).try_for_each(|row| writer.write_record(row)).expect("memory can be written");
        String::from_utf8_lossy(&writer.into_inner().expect("memory can be written")).into_owned()
    }

    /// Each file's name and text.
    pub fn files(&self, Experiment { name, about, .. }: &Experiment) -> Vec<(String, String)> {
        let plots = self.charts.iter().zip(1..).map(|(chart, number)| (format!("{name}-{number}.svg"), chart.svg()));
        let mut files: Vec<(String, String)> = plots.collect();
        let images: String = files
            .iter()
            .zip(&self.charts)
            .map(|((file, _), chart)| format!("\n![{}]({file})\n", chart.title))
            .collect();
        files.push((format!("{name}.csv"), self.csv()));
        files.push((format!("{name}.md"), format!("# {about}\n\n{}{images}", self.table())));
        files
    }
}
