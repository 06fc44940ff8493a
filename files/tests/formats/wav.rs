use super::support::{assert_reads, assert_refuses, codes};

const PCM: u16 = 1;
const FLOAT: u16 = 3;

fn stating(name: &str, length: u32, body: &[u8]) -> Vec<u8> {
    [name.as_bytes(), &length.to_le_bytes(), body].concat()
}

fn chunk(name: &str, body: &[u8]) -> Vec<u8> {
    [stating(name, body.len() as u32, body), vec![0; body.len() % 2]].concat()
}

fn layout(tag: u16, bytes: u16) -> Vec<u8> {
    [tag, 2, 48000, 0, 0, 0, 2 * bytes, 8 * bytes].into_iter().flat_map(u16::to_le_bytes).collect()
}

fn riff(chunks: &[Vec<u8>]) -> Vec<u8> {
    chunk("RIFF", &[b"WAVE", &chunks.concat()[..]].concat())
}

fn numbers(codes: &[[i16; 2]], number: impl Fn(i16) -> Vec<u8>) -> Vec<u8> {
    codes.as_flattened().iter().copied().flat_map(number).collect()
}

fn pcm16() -> [Vec<u8>; 2] {
    [chunk("fmt ", &layout(PCM, 2)), numbers(&codes(0), |code| code.to_le_bytes().into())]
}

#[test]
fn every_sample_type_is_read_in_a_plain_and_an_extensible_header() {
    let small: Vec<[i16; 2]> = codes(0).into_iter().map(|pair| pair.map(|code| code / 256)).collect();
    let swapped: Vec<[i16; 2]> = small.iter().map(|&[i, q]| [q, i]).collect();
    for (tag, bytes) in [(PCM, 1), (PCM, 2), (PCM, 3), (PCM, 4), (PCM, 8), (FLOAT, 4), (FLOAT, 8)] {
        let data = numbers(&small, |code| match (tag, bytes) {
            (PCM, 1) => vec![(code + 128) as u8],
            (PCM, _) => i64::from(code).to_le_bytes()[..bytes.into()].into(),
            (_, 4) => f32::from(code).to_le_bytes().into(),
            _ => f64::from(code).to_le_bytes().into(),
        });
        let extension = [22, 8 * bytes, 3, 0, tag, 0, 0, 0x10, 0x80, 0xaa00, 0x3800, 0x719b].map(u16::to_le_bytes);
        for header in [layout(tag, bytes), [layout(0xfffe, bytes), extension.concat()].concat()] {
            let file = riff(&[chunk("fmt ", &header), chunk("data", &data)]);
            assert_reads("a.wav", &file, &small);
            assert_reads("a.wav:2,1", &file, &swapped);
        }
    }
    assert_refuses("a.wav", riff(&[chunk("fmt ", &layout(7, 1)), chunk("data", &[0; 64])]), "PCM or as floats");
}

#[test]
fn other_chunks_are_no_samples_wherever_they_stand() {
    let [format, data] = pcm16();
    for odd in [chunk("LIST", b"INFOa"), stating("LIST", 5, b"INFOa")] {
        let file = riff(&[odd.clone(), format.clone(), odd.clone(), chunk("data", &data), odd]);
        assert_reads("a.wav", file, &codes(0));
    }
    let file = riff(&[chunk("data", &data), chunk("auxi", &[1; 7]), format]);
    assert!(assert_reads("a.wav", file, &codes(0)).warnings.is_empty());
}

#[test]
fn rifx_is_big_endian() {
    let header = [0, 16, PCM, 2, 0, 48000, 0, 0, 4, 16].map(u16::to_be_bytes).concat();
    let data = numbers(&codes(0), |code| code.to_be_bytes().into());
    let file = [b"RIFX\0\0\0\0WAVEfmt ", &header[..], b"data", &(data.len() as u32).to_be_bytes(), &data].concat();
    assert_reads("a.wav", file, &codes(0));
}

#[test]
fn rf64_has_its_length_in_a_chunk() {
    let [format, data] = pcm16();
    let lengths = [&[0, data.len() as u64, 96].map(u64::to_le_bytes).concat()[..], &[0; 4]].concat();
    let chunks = [chunk("ds64", &lengths), format, stating("data", u32::MAX, &data), chunk("LIST", b"INFO")].concat();
    for name in ["RF64", "BW64"] {
        assert_reads("a.wav", [stating(name, u32::MAX, b"WAVE"), chunks.clone()].concat(), &codes(0));
    }
}

#[test]
fn a_recording_that_was_never_closed_is_read_and_one_cut_short_is_not() {
    let [format, data] = pcm16();
    let file = |length: u32| riff(&[format.clone(), stating("data", length, &data)]);
    assert_reads("a.wav", file(0), &codes(0));
    assert_reads("a.wav", file(u32::MAX), &codes(0));
    assert!(assert_reads("a.wav", file(160), &codes(0)[..40]).warnings[0].contains("last 224 bytes"));
    assert_refuses("a.wav", file(4000), "cut short");
}
