use super::support::{assert_reads, assert_refuses, codes, rows};

/// A bus's bits with the highest first, and its valid and ready.
type Clock = (String, u8, u8);
/// Writes those bits in some radix.
type Writer<'a> = &'a dyn Fn(&str) -> String;

/// `codes(seed)` over 300 clocks, with idle and stalled ones that depend on the seed.
fn stream(seed: u32, lanes: usize) -> Vec<Clock> {
    let codes = codes(seed);
    let mut beats = codes.chunks(lanes).peekable();
    let clock = |n: u32| {
        let (is_valid, is_ready) = (!(n + seed).is_multiple_of(3 + seed), !(n + 2 * seed).is_multiple_of(5 + seed));
        let Some(beat) = beats.peek().filter(|_| is_valid) else { return ("0".repeat(32 * lanes), 0, is_ready.into()) };
        let bits = beat.iter().rev().map(|[i, q]| format!("{q:016b}{i:016b}")).collect();
        beats.next_if(|_| is_ready);
        (bits, 1, is_ready.into())
    };
    (0..300).map(clock).collect()
}

fn hex(bits: &str) -> String {
    let digit = |at: usize| format!("{:x}", u8::from_str_radix(&bits[at..at + 4], 2).unwrap());
    (0..bits.len()).step_by(4).map(digit).collect()
}

fn ila(names: &str, radixes: &str, row: impl Fn(usize) -> String) -> String {
    let rows: String = (0..300).map(|n| format!("{n},{n},0,{}\n", row(n))).collect();
    format!("Sample in Buffer,Sample in Window,TRIGGER,{names}\nRadix - UNSIGNED,UNSIGNED,UNSIGNED,{radixes}\n{rows}")
}

/// Streams of one lane, with the seeds 0, 1 and so on. Each has three names, of which an empty one is left out.
fn streams(names: &[[&str; 3]]) -> String {
    let clocks: Vec<Vec<Clock>> = (0..names.len() as u32).map(|seed| stream(seed, 1)).collect();
    let exported = |cells: Vec<String>| {
        let named = cells.into_iter().zip(names.as_flattened()).filter(|(_, name)| !name.is_empty());
        named.map(|(cell, _)| cell).collect::<Vec<_>>().join(",")
    };
    let cells = |(bits, valid, ready): &Clock| [hex(bits), valid.to_string(), ready.to_string()];
    let header =
        names.iter().flat_map(|[data, valid, ready]| [format!("{data}[31:0]"), (*valid).into(), (*ready).into()]);
    let radixes = exported(vec!["HEX".to_owned(); 3 * names.len()]);
    ila(&exported(header.collect()), &radixes, |n| exported(clocks.iter().flat_map(|own| cells(&own[n])).collect()))
}

#[test]
fn a_bus_of_any_lanes_and_radix_is_read_by_its_name() {
    let number = |bits: &str| u128::from_str_radix(bits, 2).unwrap();
    for lanes in [1, 2, 3, 4, 16] {
        let (clocks, spare) = (stream(0, lanes), 128usize.saturating_sub(32 * lanes));
        let radixes: [(&str, Writer); 5] = [
            ("HEX", &hex),
            ("BINARY", &str::to_owned),
            ("OCTAL", &|bits| format!("{:01$o}", number(bits), bits.len().div_ceil(3))),
            ("UNSIGNED", &|bits| number(bits).to_string()),
            ("SIGNED", &|bits| ((number(bits) << spare) as i128 >> spare).to_string()),
        ];
        for (radix, written) in &radixes[..if lanes > 4 { 2 } else { 5 }] {
            let row = |n: usize| format!("{},{},{}", written(&clocks[n].0), clocks[n].1, clocks[n].2);
            let names = format!("top/dpd/tdata[{}:0],top/dpd/tvalid,top/dpd/tready", 32 * lanes - 1);
            let file = ila(&names, &format!("{radix},HEX,HEX"), row);
            assert!(assert_reads("a.csv:tdata", &file, &codes(0)).warnings.is_empty());
            assert_refuses("a.csv", &file, "FILE:top/dpd/tdata");

            let level = "top:top|pwdpd:dpd|";
            let edges: String = (0..600).map(|n| format!("{n}, {}, {},\n", n % 2, row(n / 2))).collect();
            let names = format!("clk, {level}tdata[{}..0], {level}tvalid, {level}tready", 32 * lanes - 1);
            assert_reads("a.csv:dpd/tdata", format!("Data:\ntime unit: ns, {names},\n{edges}"), &codes(0));
        }
    }
}

#[test]
fn a_bus_may_come_in_pieces_or_in_single_bits() {
    let clocks = stream(0, 2);
    let row = |n: usize, data: String| format!("{data},{},{}", clocks[n].1, clocks[n].2);
    let pieces = |n: usize| row(n, format!("{},{}", hex(&clocks[n].0[..40]), hex(&clocks[n].0[40..])));
    let file = ila("tdata[63:24],tdata[23:0],tvalid[0:0],tready[0:0]", "HEX,HEX,HEX,HEX", pieces);
    assert_reads("a.csv:tdata", file, &codes(0));

    let names: String = (0..64).rev().map(|bit| format!("tdata[{bit}],")).collect();
    let bits = |n: usize| row(n, clocks[n].0.chars().map(String::from).collect::<Vec<_>>().join(","));
    let file = ila(&format!("{names}tvalid,tready"), &["HEX"; 66].join(","), bits);
    assert_reads("a.csv:tdata", &file, &codes(0));
    let second_lane: Vec<[i16; 2]> = codes(0).into_iter().skip(1).step_by(2).collect();
    assert!(assert_reads("a.csv:tdata[47:32],tdata[63:48]", &file, &second_lane).warnings[0].contains("2 samples"));
}

#[test]
fn a_probe_is_picked_by_as_much_of_its_name_as_tells_it_apart() {
    let file = streams(&[
        ["top/a/m_tdata", "top/a/m_tvalid", "top/a/m_tready"],
        ["top/b/m_tdata", "top/b/m_tvalid", "top/b/m_tready"],
    ]);
    for name in ["top/b/m_tdata", "b/m_tdata", "B/M_TDATA"] {
        assert_reads(&format!("a.csv:{name}"), &file, &codes(1));
        assert_reads(&format!("a.csv:{name}[31:0]"), &file, &codes(1));
        assert_reads(&format!("a.csv:{name}[15:0],{name}[31:16]"), &file, &codes(1));
    }
    assert_reads("a.csv:7", &file, &codes(1));
    assert_refuses("a.csv", &file, "pick a bus alone");
    assert_refuses("a.csv:m_tdata", &file, "may be any of");
    assert_refuses("a.csv:tdata[15:0],tdata[31:16]", &file, "may be any of");
    assert_refuses("a.csv:a/m_tdata[15:0],b/m_tdata[31:16]", &file, "different rows");
}

#[test]
fn each_stream_has_its_own_strobes() {
    let forms = [
        ["s_axis_t*", "m_axis_t*", "s_axis_obs_t*"],
        ["ila/net_slot_0_axis_t*", "ila/net_slot_1_axis_t*", "ila/net_slot_10_axis_t*"],
        ["t*", "t*_1", "t*2"],
        ["in_*", "out_*", "fb/*"],
    ];
    for form in forms {
        let names = form.map(|form| ["data", "valid", "ready"].map(|signal| form.replace('*', signal)));
        let file = streams(&names.each_ref().map(|stream| stream.each_ref().map(String::as_str)));
        for (stream, seed) in names.iter().zip(0..) {
            assert_reads(&format!("a.csv:{}", stream[0]), &file, &codes(seed));
        }
    }
}

#[test]
fn strobes_that_the_names_leave_open_are_asked_for() {
    let doubtful = [
        (streams(&[["dpd/m_axis_tdata", "dpd/m_axis_tvalid", "fifo/s_axis_tready"]]), "m_axis_tdata", "tvalid+tready"),
        (streams(&[["m_axis_tdata", "a_tvalid", "a_tready"]]), "tdata", "a_tvalid+a_tready"),
        (
            streams(&[["data_in", "valid_in", "ready_out"], ["data_out", "valid_out", "ready_in"]]),
            "data_in",
            "valid_in+ready_out",
        ),
        (streams(&[["data_i", "valid_i", "ready_o"], ["data_o", "valid_o", "ready_i"]]), "data_i", "valid_i+ready_o"),
    ];
    for (file, name, when) in doubtful {
        assert_refuses(&format!("a.csv:{name}"), &file, "when=");
        assert_reads(&format!("a.csv:{name},when={when}"), &file, &codes(0));
    }
    let file = streams(&[["s_axis_tdata", "s_axis_tvalid", "s_axis_tready"], ["s_axis_obs_tdata", "", ""]]);
    assert_refuses("a.csv:obs_tdata", &file, "when=always");
    assert_refuses("a.csv:obs_tdata,when=absent", &file, "`absent` is not one of");
}

#[test]
fn stalls_without_a_ready_get_a_warning() {
    let (_, account) = super::support::open("a.csv:tdata", streams(&[["tdata", "tvalid", ""]])).unwrap();
    assert!(account.warnings[0].contains("`tready`"));
}

#[test]
fn an_unknown_code_matters_only_in_a_sample() {
    let file = streams(&[["tdata", "tvalid", "tready"]]);
    assert_reads("a.csv:tdata", file.replace("00000000,0", "XXXXXXXX,0"), &codes(0));
    assert_refuses("a.csv:tdata", file.replace("00000000,0", "XXXXXXXX,1"), "line 6 holds no code");
    assert_refuses("a.csv:tdata", file.replace("00000000,0", "00000000,X"), "no code of `tvalid`");
}

#[test]
fn a_beat_with_empty_bytes_is_refused() {
    let clocks = stream(0, 2);
    let file = |short_row: usize| {
        let keep = |n: usize| if n == short_row { "0f" } else { "ff" };
        let row = |n: usize| format!("{},{},{},{}", hex(&clocks[n].0), keep(n), clocks[n].1, clocks[n].2);
        ila("m_tdata[63:0],m_tkeep[7:0],m_tvalid,m_tready", "HEX,HEX,HEX,HEX", row)
    };
    assert_reads("a.csv:tdata", file(3), &codes(0));
    assert_refuses("a.csv:tdata", file(4), "line 7: `tkeep`");
}

#[test]
fn a_plain_table_has_strobes_too() {
    let table = rows(|i, q| format!("{i},{q},1,0\n{i},{q},1,1\n5,5,0,1"));
    let timed: String = table.lines().zip(0..).map(|(row, n)| format!("{n},{row}\n")).collect();
    assert_reads("a.csv", format!("time,I,Q,valid,ready\n{timed}"), &codes(0));
}
