//! Sample files. The first line of the input is the file's extension, with any `:NAME`, and the rest its contents.
#![no_main]

use pwdpd_files::Role;

const EXTENSIONS: [&str; 15] =
    ["csv", "dat", "mem", "coe", "npy", "npz", "mat", "sigmf", "sigmf-meta", "tar", "iqw", "wv", "wav", "cf32", "json"];

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some(end) = input.iter().position(|&byte| byte == b'\n') else { return };
    let ending = String::from_utf8_lossy(&input[..end]);
    let (extension, selector) = ending.split_at(ending.find(':').unwrap_or(ending.len()));
    if !EXTENSIONS.contains(&extension) || selector.contains('/') {
        return;
    }
    let folder = tempfile::tempdir().expect("there is a temporary folder");
    let write = |name: &str, bytes: &[u8]| std::fs::write(folder.path().join(name), bytes).expect("it can be written");
    write(&format!("spec.{extension}"), &input[end + 1..]);
    let name = match extension {
        "json" => {
            write("data.csv", b"I_in,Q_in,I_out,Q_out\n1,2,3,4\n");
            folder.path().to_owned()
        }
        "sigmf-meta" => {
            write("spec.sigmf-data", &[7; 64]);
            folder.path().join("spec.sigmf-meta")
        }
        _ => folder.path().join(format!("spec.{ending}")),
    };
    if let Ok(samples) = pwdpd_files::read(&name, Role::Input) {
        assert!(!samples.is_empty() && samples.iter().all(|sample| sample.is_finite()));
    }
});
