//! One simulation of a few blocks, with probes on the engine's inner signals.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use pwdpd_codegen::registers::engine::name;
use pwdpd_codegen::view::Core;
use pwdpd_model::Sample;
use pwdpd_model::arithmetic::exact::{ExactSample, Value};
use pwdpd_model::engine::schedule::{CORRELATION, GRADIENT};
use pwdpd_model::engine::{Coding, EngineState, Port, PortCodes, Task, Writer, formats, reference};
use pwdpd_verification::vectors::{Rig, Script};

use crate::support::{example_with, printed_by_verilator, written_with};

type Pairs = Vec<[i64; 2]>;

pub(crate) struct Run {
    /// By block: what the probes printed, and the model's ports after it.
    printed: Vec<Vec<String>>,
    ports: Vec<PortCodes>,
    codings: Vec<Coding>,
    /// What the reference makes of the last block.
    streams: BTreeMap<&'static str, Pairs>,
}

/// Of a fast engine, and of the small one.
pub(crate) static RUNS: LazyLock<[Run; 2]> = LazyLock::new(|| [Some(4), None].map(Run::simulate));

fn probes(core: &Core, error_stage: usize) -> String {
    let plan = &core.engine.as_ref().unwrap().plan;
    let shown = |port: &Port| {
        let (signal, sums) = (name(*port).to_lowercase(), if plan.is_folded() { "add.g_memory.sums" } else { "sums" });
        let sum = Port::SUMS.iter().position(|sum| sum == port).map(|place| format!("replay.add_up.{sums}[{place}]"));
        let is_report = port.writer() == Writer::Report;
        let source = sum.unwrap_or(format!("{}{signal}", if is_report { "registers." } else { "" }));
        format!("if (`E.started[{}]) $display(\"{signal} %0d\", `E.{source});", Task::Finish.number())
    };
    let ports = Port::ALL.iter().filter(|port| port.writer() != Writer::Plan).map(shown);
    let pair = |name: &str, valid: &str, index: &str, pair: &str, bits: u32| {
        let [re, im] = [0, bits].map(|lowest| format!("$signed(`E.{pair}[{lowest} +: {bits}])"));
        format!(
            "if ({valid}) $display(\"{name}: %0d %0d\\n{name}: %0d %0d\", 2 * {index}, {re}, 2 * {index} + 1, {im});"
        )
    };
    let part = |name: &str, value: &str| {
        format!(
            "if (`E.update.gradient_write) $display(\"{name}: %0d %0d\", `E.update.gradient_place, $signed({value}));"
        )
    };
    let sum_bits = plan.widths.sum as usize;
    let at_step = if plan.is_folded() { " && `E.replay.step" } else { "" };
    let counts =
        format!("`E.replay.counts_s{error_stage} && `E.replay.is_observed_s{error_stage} && `E.pass == 0{at_step}");
    let streams = [
        pair("error", &counts, "clock", &format!("replay.error_s{error_stage}"), formats::ERROR.bits),
        part("correlation", &format!("late_sums[{} +: {sum_bits}]", (GRADIENT - CORRELATION - 1) * sum_bits)),
        part("gradient", "`E.update.gradient"),
        pair("word", "`E.word_write", "`E.write_index", "new_word", 32),
        "clock <= clock + 1; late_sums <= {late_sums, `E.correlation};".to_owned(),
    ];
    let lines: Vec<String> = ports.chain(streams).collect();
    format!(
        "`define E pwdpd_tb.core.engine\nmodule probe; integer clock = 0; reg [1023:0] late_sums; always @(posedge pwdpd_tb.aclk) begin\n{}\n\
         if (`E.started[{}]) $display(\"END\"); end endmodule\n",
        lines.join("\n"),
        Task::Finish.number()
    )
}

fn reference_streams(rig: &Rig, before: EngineState) -> BTreeMap<&'static str, Pairs> {
    let state = &EngineState { ports: rig.engine.state.ports.clone(), ..before };
    let update = reference::ReferenceUpdate {
        correction: rig.script.core.correction(),
        plan: &rig.engine.plan,
        state,
        recording: &rig.recording,
    };
    let codes = |value: ExactSample, fraction: i32| {
        [value.re, value.im].map(|part| (part * Value::from_num(1i64 << fraction)).to_num())
    };
    let sums = update.sums();
    let errors: BTreeMap<usize, ExactSample> = sums.iter().flat_map(|sums| sums.errors.clone()).collect();
    let coefficients = || update.plan.layout.rows.iter();
    let correlation = |adapted| codes(reference::ReferenceUpdate::correlation(adapted, &sums), formats::POWER_FRACTION);
    BTreeMap::from([
        ("error", errors.into_values().map(|error| codes(error, formats::ERROR.fraction)).collect()),
        ("correlation", coefficients().map(correlation).collect()),
        (
            "gradient",
            coefficients().map(|adapted| codes(update.gradient(adapted, &sums), formats::GRADIENT.fraction)).collect(),
        ),
        ("word", update.words().concat().into_iter().map(|word| [word.re.into(), word.im.into()]).collect()),
    ])
}

impl Run {
    fn simulate(correlators: Option<usize>) -> Self {
        let predistorter = example_with(|hardware| {
            (hardware.engine, hardware.samples_per_clock, hardware.coefficient_sets) = (true, 2, 2);
            (hardware.longest_block, hardware.longest_delay, hardware.correlators) =
                (Some(400), Some(100), correlators);
            hardware.equaliser = vec![[0.01, 0.02], [1.0, 0.0], [-0.02, 0.01]];
        });
        let core = Core::new(&predistorter);
        let (mut rig, mut ports) = (Rig::new(Script::new(&core)), Vec::new());
        rig.checked_stride = usize::MAX;
        rig.write(Port::MinSamples, 2);
        let mut step = |rig: &mut Rig, disturb: fn(&mut Rig, usize)| {
            rig.step_with(disturb);
            ports.push(rig.engine.state.ports.clone());
        };

        (rig.radio.feedback.dc, rig.radio.feedback.image) = (Sample::new(0.03, -0.02), Sample::new(0.02, 0.03));
        rig.script.use_set(1);
        rig.unity();
        rig.write(Port::Threshold, 16);
        step(&mut rig, |rig, sent| rig.script.bypass(sent == 320));
        rig.write(Port::Threshold, 0);
        rig.hold_observations(2);
        step(&mut rig, |rig, sent| rig.script.pick_by_tuser((sent == 384).then_some(0)));
        rig.script.pick_by_tuser(None);
        rig.idle_traffic(64);
        step(&mut rig, |_, _| ());
        let gain = rig.radio.feedback.gain;
        [Port::TrackGain, Port::TrackDelay, Port::TrackReceiver].into_iter().for_each(|port| rig.write(port, 0));
        rig.radio.feedback.gain *= 4.0;
        step(&mut rig, |_, _| ());
        rig.radio.feedback.gain = gain;
        rig.idle_traffic(64);
        step(&mut rig, |_, _| ());
        let before = rig.engine.state.clone();
        step(&mut rig, |_, _| ());

        let (folder, plan) = (written_with(&predistorter, Vec::new()), &rig.engine.plan);
        let (streams, codings) =
            (reference_streams(&rig, before), Port::ALL.iter().map(|&port| plan.coding(port)).collect());
        let probes = probes(&core, rig.schedule.replay.error);
        let text = printed_by_verilator(folder.path(), &probes, &rig.script.finish());
        let printed =
            text.split("END\n").take(ports.len()).map(|block| block.lines().map(str::to_owned).collect()).collect();
        Self { printed, ports, codings, streams }
    }

    fn numbers<'a>(lines: &'a [String], name: &'a str) -> impl Iterator<Item = Vec<i64>> + 'a {
        let numbers = |line: &str| line.split(' ').map(|word| word.parse().expect(line)).collect();
        lines.iter().filter_map(move |line| line.strip_prefix(name)?.strip_prefix(' ')).map(numbers)
    }

    /// What a port held after each block, in the RTL and in the model.
    pub(crate) fn port(&self, port: Port) -> (Vec<i64>, Vec<i64>) {
        let (signal, coding) = (name(port).to_lowercase(), self.codings[port as usize]);
        let rtl = self.printed.iter().map(|lines| coding.wrapped(Self::numbers(lines, &signal).next().unwrap()[0]));
        (rtl.collect(), self.ports.iter().map(|ports| ports[port]).collect())
    }

    /// What a module put out in the last block, in the order of its indices, and what the reference has.
    pub(crate) fn stream(&self, name: &str) -> (Pairs, Pairs) {
        let mut printed: Vec<Vec<i64>> = Self::numbers(self.printed.last().unwrap(), &format!("{name}:")).collect();
        printed.sort_by_key(|numbers| numbers[0]);
        (printed.chunks(2).map(|parts| [parts[0][1], parts[1][1]]).collect(), self.streams[name].clone())
    }
}
