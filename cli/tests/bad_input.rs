//! Bad input exits 2 with the place and the remedy, and harms nothing.

use crate::support::{SMALL, Sandbox};
use pwdpd_model::Sample;

#[test]
fn each_mistake_gets_its_message_and_leaves_earlier_results_whole() {
    let sandbox = Sandbox::with_capture();
    sandbox.ok(&format!("learn --tx tx.npy --rx rx.npy {SMALL} --out out"));
    let before = (sandbox.text("out/predistorter.json"), sandbox.text("out/report.json"));

    let mut samples = sandbox.samples("rx.npy");
    sandbox.save("short.npy", &samples[..100]);
    samples[77] = Sample::new(f64::NAN, 0.0);
    sandbox.save("nan.npy", &samples);
    sandbox.save("nan.csv", &samples);
    sandbox.write("key.yaml", "basis:\n  order: 5\n  memroy: 2\n");
    sandbox.write("value.yaml", "basis:\n  family: gnp\n");
    sandbox.write("range.yaml", "learning:\n  blocks: 5\n  step: 7\n");
    sandbox.write("program.yaml", "plant_command: touch started\n");
    sandbox.write("fail.sh", "echo no power >&2; exit 3");
    sandbox.write("future.json", before.0.replace("\"format_version\": 1", "\"format_version\": 99"));

    let messages = [
        "run key.yaml --out out",
        "run value.yaml --out out",
        "run range.yaml --out out",
        "run program.yaml --out out",
        "run absent.yaml --out out",
        "run --set basis.order=4 --out out",
        "run --set basis.ordre=5 --out out",
        "run --set learning.target_gain=loud --out out",
        "run --set hardware.name=module --out out",
        "run --set 'hardware.name=a b' --out out",
        "run --set hardware.formats.gain.bits=99 --out out",
        "run --tx tx.npy --out out",
        "run --tx tx.npy --rx absent.npy --out out",
        "run --tx tx.npy --rx short.npy --out out",
        "run --tx tx.npy --rx nan.npy --out out",
        "run --tx tx.npy --rx nan.csv --out out",
        "run --tx tx.npy --rx rx.npy --bandwidth 1e6 --out out",
        "run --tx tx.npy --plant-command 'sh fail.sh {tx} {rx}' --out out",
        "run --tx tx.npy --plant-command 'true {tx} {rx}' --out out",
        "run --tx tx.npy --plant-command 'true {tx}' --out out",
        "run --out tx.npy",
        "apply future.json tx.npy out.npy",
        "apply out/predistorter.json tx.npy out.ci16 --codes",
        "generate out/predistorter.json --out core --set basis.order=3",
        "verify out",
    ]
    .map(|line| format!("$ pwdpd {line}\n{}", sandbox.refused(line)));
    insta::assert_snapshot!(messages.join("\n"));
    assert_eq!(before, (sandbox.text("out/predistorter.json"), sandbox.text("out/report.json")));
}
