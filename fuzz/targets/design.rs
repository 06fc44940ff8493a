//! Design files. The first line of the input is also tried as the argument of `--set`.
#![no_main]

#[allow(dead_code)]
#[path = "../../cli/src/design_file.rs"]
mod design_file;
#[allow(dead_code)]
#[path = "../../cli/src/failure.rs"]
mod failure;

use design_file::Loaded;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let file = tempfile::NamedTempFile::new().expect("there is a temporary folder");
    std::fs::write(file.path(), input).expect("it can be written");
    let first_line: Vec<String> = String::from_utf8_lossy(input).lines().take(1).map(str::to_owned).collect();
    for loaded in [Loaded::new(Some(file.path()), &[]), Loaded::new(None, &first_line)].into_iter().flatten() {
        if let Err(error) = loaded.design.validate() {
            loaded.explain(&error);
        }
    }
});
