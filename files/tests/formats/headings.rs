use super::support::{assert_reads, assert_refuses, codes, rows};

fn table(heading: &str) -> String {
    format!("{heading}\n{}", rows(|i, q| format!("{i},{q}")))
}

fn reversed(heading: &str) -> String {
    format!("{heading}\n{}", rows(|i, q| format!("{q},{i}")))
}

#[test]
fn settings_are_no_header() {
    for settings in [
        "XDelta,1e-8\nInputZoom,TRUE\nY,",
        "XDelta,1e-8\nInputZoom,TRUE",
        "InputZoom,TRUE\nYUnit,V\nXDelta,1e-8\nY",
        "Analyser,FSW\nOutput,Front\nFs,100000000",
        "XDelta,1e-8\nRef Level,-10 dBm",
        "XDelta,1e-8\nDataFormat,complex",
        "XDelta,1e-8\nSource,Input\n[Data]",
    ] {
        let account = assert_reads("a.csv", table(settings), &codes(0));
        assert!(account.notes.iter().any(|note| note.contains("sample rate comes from")), "{settings}: {account:?}");
    }
}

#[test]
fn names_that_we_know_or_that_count_give_the_order() {
    for heading in ["Imaginärteil,Realteil", "Partie imaginaire,Partie réelle", "虚部,实部", "Q,I\nfloat,float"] {
        assert_reads("a.csv", reversed(heading), &codes(0));
    }
    for heading in ["Channel A,Channel B", "ch9,ch10", "Var1,Var2", "x,y", "Left,Right", "value,value", "adci,adcq"] {
        assert_reads("a.csv", table(heading), &codes(0));
    }
}

#[test]
fn other_names_are_refused_with_both_readings() {
    for heading in [
        "Мнимая,Действительная",
        "Fs,1e8\nkuvitteellinen,todellinen",
        "# urojona,rzeczywista",
        "ch2,ch1",
        "xi,xr",
        "B,A\n(V),(V)",
    ] {
        assert_refuses("a.csv", reversed(heading), "FILE:1,2 or FILE:2,1");
        assert_reads("a.csv:2,1", reversed(heading), &codes(0));
    }
}
