//! Where the symbols lie, roughly: a prefix repeats the end of its symbol.

use pwdpd_model::Sample;

use crate::standard::numerology::SymbolClock;

/// Starts are tried this share of a prefix apart.
const STEP: f64 = 1.0 / 128.0;
/// The prefixes of this many symbols are compared, or of two runs.
const COMPARED_SYMBOLS: usize = 140;
/// The long prefix differs little from the others, so it may be this many symbols from where it seems to be.
const DOUBTFUL_SYMBOLS: [f64; 5] = [0.0, -1.0, 1.0, -2.0, 2.0];

#[derive(Clone, Copy, PartialEq)]
pub(super) struct SymbolTime {
    /// Counted from the start of a run.
    pub symbol: usize,
    /// In samples.
    pub body_start: f64,
}

/// For each sample, sums over all earlier ones: of its product with the one a body later, and of both their powers.
struct Repetition(Vec<(Sample, f64)>);

impl Repetition {
    fn new(signal: &[Sample], body: usize) -> Self {
        let mut sums = vec![(Sample::ZERO, 0.0)];
        for (early, late) in signal.iter().zip(signal.iter().skip(body)) {
            let (product, power) = sums[sums.len() - 1];
            sums.push((product + early * late.conj(), power + early.norm_sqr() + late.norm_sqr()));
        }
        Self(sums)
    }

    /// 1 if every prefix is an exact copy. A run begins `lead` samples ahead of the signal.
    fn likeness(&self, clock: SymbolClock, lead: f64) -> f64 {
        let (last, mut product, mut power) = (self.0.len() - 1, Sample::ZERO, f64::MIN_POSITIVE);
        let ends = ((lead / clock.period()) as usize..).map(|symbol| clock.body_start(symbol.saturating_sub(1)) - lead);
        for end in ends.take(COMPARED_SYMBOLS.max(2 * clock.run)).take_while(|end| end - clock.prefix < last as f64) {
            let [from, to] = [end - clock.prefix, end].map(|time| self.0[(time.round() as usize).min(last)]);
            (product, power) = (product + to.0 - from.0, power + to.1 - from.1);
        }
        2.0 * product.norm() / power
    }

    fn best_lead(&self, clock: SymbolClock, from: f64, to: f64) -> f64 {
        let step = (STEP * clock.prefix).max(0.5);
        let leads = (0..=((to - from) / step) as usize).map(|index| from + index as f64 * step);
        let scored = leads.map(|lead| (self.likeness(clock, lead), lead));
        scored.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(from, |best| best.1)
    }
}

/// The whole symbols of `signal`, for each timing that is worth a try.
pub(super) fn likely_timings(clock: SymbolClock, signal: &[Sample]) -> Vec<Vec<SymbolTime>> {
    let (repetition, run) = (Repetition::new(signal, clock.body.round() as usize), clock.start(clock.run));
    let best = repetition.best_lead(clock, run, 2.0 * run);
    let doubt = clock.extension + clock.prefix / 2.0;
    let near = DOUBTFUL_SYMBOLS.map(|symbols| best + symbols * clock.period());
    let standard = near.map(|lead| (clock, repetition.best_lead(clock, lead - doubt, lead + doubt)));
    // Many test signals have no long prefix at all.
    let even = SymbolClock { extension: 0.0, ..clock };
    let timings = standard.into_iter().chain([(even, repetition.best_lead(even, run, run + even.period()))]);
    let whole_symbols = |(clock, lead): (SymbolClock, f64)| {
        let times = (0..).map(|symbol| SymbolTime { symbol, body_start: clock.body_start(symbol) - lead });
        let latest = signal.len() as f64 - clock.body + clock.prefix / 2.0;
        times
            .skip_while(|time| time.body_start < clock.prefix / 2.0)
            .take_while(|time| time.body_start <= latest)
            .collect()
    };
    timings.map(whole_symbols).filter(|times: &Vec<SymbolTime>| !times.is_empty()).collect()
}
