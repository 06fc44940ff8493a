//! What spreadsheets and their users add to a table.

use pwdpd_files::Role;
use pwdpd_model::Sample;

fn read(text: &str) -> Result<Vec<Sample>, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("table.csv");
    std::fs::write(&path, text).unwrap();
    pwdpd_files::read(&path, Role::Any).map_err(|error| error.to_string())
}

#[test]
fn a_row_of_totals_is_no_sample_and_a_dash_is_a_unit() {
    let samples = [(2.0, 1.0), (-4.0, 3.0), (6.0, -5.0), (1.0, 2.0)].map(|(re, im)| Sample::new(re, im));
    assert_eq!(read("index,Q,I\n,-,-\n0,1,2\n1,3,-4\n2,-5,6\n3,2,1\nTotal,1,5\n").unwrap(), samples);
}

#[test]
fn a_word_in_the_first_row_does_not_make_it_a_title() {
    let problem = read("I,Q\nabout 0.10368,0.24649\n0.1,-0.3\n0.2,0.1\n-0.1,0.4\n").unwrap_err();
    assert!(problem.contains("line 2: expected a number"), "{problem}");
}
