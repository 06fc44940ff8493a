//! Runs the Python tests on the library that `cargo test` has just built. `scripts/check-packages` runs them on a wheel,
//! with the slow ones.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::Path;
use std::process::Command;

#[test]
fn the_python_tests_pass() {
    let (here, installed) = (Path::new(env!("CARGO_MANIFEST_DIR")), tempfile::tempdir().unwrap());
    let package = installed.path().join("pwdpd");
    std::fs::create_dir(&package).unwrap();
    for source in here.join("pwdpd").read_dir().unwrap().map(Result::unwrap) {
        if source.path().extension().is_some_and(|extension| extension == "py") {
            std::fs::copy(source.path(), package.join(source.file_name())).unwrap();
        }
    }
    let library = std::env::current_exe().unwrap().with_file_name(format!("{DLL_PREFIX}pwdpd_native{DLL_SUFFIX}"));
    std::fs::copy(library, package.join("_native.abi3.so")).unwrap();

    let mut pytest = Command::new("python3");
    pytest.args(["-m", "pytest", "-q", "-p", "no:cacheprovider", "-k", "not _slow"]).arg(here.join("tests"));
    let ran = pytest.env("PYTHONPATH", installed.path()).current_dir(installed.path()).output().unwrap();
    assert!(ran.status.success(), "{}{}", String::from_utf8_lossy(&ran.stdout), String::from_utf8_lossy(&ran.stderr));
}
