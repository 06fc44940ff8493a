use pwdpd_files::{Account, Request, Role};
use pwdpd_model::Sample;

/// An oversampled signal of 16-bit codes. Each `seed` gives another.
pub(crate) fn codes(seed: u32) -> Vec<[i16; 2]> {
    let tone = |n: u32, step: f64| Sample::from_polar(7000.0, step * f64::from(n + 100 * seed));
    let sample = |n: u32| tone(n, 0.31) + tone(n, -0.173) + tone(n, 0.057);
    (0..96).map(sample).map(|sample| [sample.re as i16, sample.im as i16]).collect()
}

pub(crate) fn samples(codes: &[[i16; 2]]) -> Vec<Sample> {
    codes.iter().map(|&[i, q]| Sample::new(i.into(), q.into())).collect()
}

/// One line for each of `codes(0)`.
pub(crate) fn rows(row: impl Fn(i16, i16) -> String) -> String {
    codes(0).into_iter().map(|[i, q]| row(i, q) + "\n").collect()
}

/// `name` is the file's, with any selector.
pub(crate) fn open(name: &str, contents: impl AsRef<[u8]>) -> Result<(Vec<Sample>, Account), String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name.split(':').next().unwrap()), contents).unwrap();
    let mut source = Request::capture(Role::Any).open(&folder.path().join(name)).map_err(|error| error.to_string())?;
    Ok((source.read_all().map_err(|error| error.to_string())?, source.account))
}

#[track_caller]
pub(crate) fn assert_reads(name: &str, contents: impl AsRef<[u8]>, codes: &[[i16; 2]]) -> Account {
    let start = String::from_utf8_lossy(contents.as_ref()).chars().take(200).collect::<String>();
    let (found, account) = open(name, contents).unwrap_or_else(|problem| panic!("{problem}\n{start}"));
    assert!(found == samples(codes), "{name} gave {} samples, from {} on\n{start}", found.len(), found[0]);
    account
}

#[track_caller]
pub(crate) fn assert_refuses(name: &str, contents: impl AsRef<[u8]>, cause: &str) {
    match open(name, contents) {
        Ok((_, account)) => panic!("{name} was read: {account:?}"),
        Err(problem) => assert!(problem.contains(cause), "{problem}"),
    }
}
