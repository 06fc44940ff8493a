//! Each stage in RTL against its readable reference, at its own output and its own clock.

mod cfr;
mod correction;
mod intake;
mod interpolator;
mod limiter;
mod power_guard;
mod queue;
mod range_limiter;
mod serialiser;

use pwdpd_codegen::view::Core;
use pwdpd_model::arithmetic::PORT;
use pwdpd_model::arithmetic::exact::{ExactSample, sample};
use pwdpd_model::plan::PlannedStage;
use pwdpd_model::stages::StageName;
use pwdpd_model::{Code, Predistorter, Sample};
use pwdpd_verification::vectors::{Script, stimuli};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::support::{printed_by_icarus, written_with};

fn noise(quieter: u32) -> Vec<Code> {
    stimuli::noise(&mut ChaCha8Rng::seed_from_u64(1), 240, quieter)
}

fn floats(samples: &[ExactSample]) -> Vec<Sample> {
    samples.iter().map(|sample| Sample::new(sample.re.to_num(), sample.im.to_num())).collect()
}

/// Verilog that prints both parts of each sample that leaves a stage.
fn monitor(core: &Core, PlannedStage { stage, output, .. }: &PlannedStage) -> String {
    let (name, bits, lanes) = (stage.name(), output.format.bits, output.rate.samples_per_beat);
    let valid = match output.rate.clocks_per_beat {
        _ if name == StageName::Queue => "delivered".to_owned(),
        1 => format!("{name}_valid"),
        clocks if clocks == core.pace.clocks => format!("step && pwdpd_tb.core.{name}_valid"),
        _ => format!("input_step && pwdpd_tb.core.{name}_valid"),
    };
    let beat = format!("{name}_data");
    format!(
        "module probe; integer part; always @(posedge pwdpd_tb.aclk) if (pwdpd_tb.core.{valid} === 1'b1) \
         for (part = 0; part < 2 * {lanes}; part = part + 1) \
         $display(\"PART %0d\", $signed(pwdpd_tb.core.{beat}[part*{bits} +: {bits}])); endmodule"
    )
}

/// Streams `input` through the core, with `pace` as the percentages of gaps and stalls, and holds the stage's output
/// to the reference. Returns what went into the stage and what came out.
fn checked(name: StageName, predistorter: &Predistorter, input: &[Code], pace: (u32, u32)) -> [Vec<Sample>; 2] {
    let (folder, core) = (written_with(predistorter, Vec::new()), Core::new(predistorter));
    let mut script = Script::new(&core);
    script.pace(pace.0, pace.1);
    script.restore_threshold();
    script.stream_exactly(input);

    let chain = core.plan.chain();
    let place = chain.iter().position(|planned| planned.stage.name() == name).unwrap();
    let format = chain[place].output.format;
    let printed = printed_by_icarus(folder.path(), &monitor(&core, &chain[place]), &script.finish());
    let parts: Vec<i64> = printed.lines().filter_map(|line| line.strip_prefix("PART ")?.parse().ok()).collect();
    let output: Vec<_> =
        parts.chunks(2).map(|pair| sample(num_complex::Complex::new(pair[0], pair[1]), format)).collect();

    let at_port = input.iter().map(|&code| sample(code, PORT)).collect();
    let entering: Vec<_> =
        chain[..place].iter().fold(at_port, |samples, at| at.stage.reference(&core.banks[0], &samples));
    assert!(output == chain[place].stage.reference(&core.banks[0], &entering), "the {name} differs from its reference");
    [floats(&entering), floats(&output)]
}
