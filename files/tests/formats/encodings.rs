use super::support::{assert_reads, assert_refuses, codes, rows};

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|c| c as u8).collect()
}

#[test]
fn a_byte_order_mark_names_the_encoding() {
    let table = format!("Verstärker\nQ,I\n{}", rows(|i, q| format!("{q},{i}")));
    let marked = format!("\u{feff}{table}");
    for bytes in [utf16(&marked, u16::to_le_bytes), utf16(&marked, u16::to_be_bytes), marked.into(), latin1(&table)] {
        assert_reads("a.csv", bytes, &codes(0));
    }
    assert_refuses("a.csv", utf16(&table, u16::to_le_bytes), "byte-order mark");
    assert_refuses("a.csv", utf16(&table, u16::to_be_bytes), "byte-order mark");
}

#[test]
fn microvolts_in_a_code_page_are_not_taken_for_volts() {
    let table = |header: &str| latin1(&format!("{header}\n{}", rows(|i, q| format!("{i},{q}"))));
    assert_reads("a.csv", table("I (µV),Q (µV)"), &codes(0));
    assert_refuses("a.csv", table("I (µV),Q (V)"), "one unit");
}
