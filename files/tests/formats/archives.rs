use std::io::{Cursor, Write};

use zip::CompressionMethod;

use super::support::{assert_reads, assert_refuses, codes};

fn recordings() -> Vec<(String, Vec<u8>)> {
    let recording = |(name, seed): (&str, u32)| {
        let data = codes(seed).as_flattened().iter().flat_map(|code| code.to_le_bytes()).collect();
        let meta = br#"{"global": {"core:datatype": "ci16_le"}}"#.to_vec();
        [(format!("{name}/{name}.sigmf-data"), data), (format!("{name}/{name}.sigmf-meta"), meta)]
    };
    [("tx", 0), ("rx", 1)].into_iter().flat_map(recording).collect()
}

fn tar<W: Write>(file: W) -> W {
    let mut tar = tar::Builder::new(file);
    for (name, contents) in recordings() {
        let mut header = tar::Header::new_ustar();
        header.set_size(contents.len() as u64);
        tar.append_data(&mut header, name, &contents[..]).unwrap();
    }
    tar.into_inner().unwrap()
}

fn zip(method: CompressionMethod) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, contents) in recordings() {
        zip.start_file(name, zip::write::SimpleFileOptions::default().compression_method(method)).unwrap();
        zip.write_all(&contents).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn a_compressed_archive_gives_each_recording_unless_it_is_damaged() {
    let gzip = tar(flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none())).finish().unwrap();
    let zips = [CompressionMethod::Stored, CompressionMethod::Deflated].map(|method| ("a.sigmf.zip", zip(method)));
    for (name, mut file) in [("a.sigmf.gz", gzip.clone()), ("a.tar.gz", gzip)].into_iter().chain(zips) {
        assert_reads(&format!("{name}:tx"), &file, &codes(0));
        assert_reads(&format!("{name}:rx"), &file, &codes(1));
        assert_refuses(name, &file, "`tx`, `rx`");
        assert_refuses(&format!("{name}:tx"), &file[..file.len() - 30], "no readable archive");
        // In the samples of `tx`.
        file[if name.ends_with("zip") { 200 } else { 700 }] ^= 1;
        assert_refuses(&format!("{name}:tx"), &file, "no readable archive");
    }
}

#[test]
fn a_compressed_file_is_never_read_as_a_raw_one() {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none());
    gzip.write_all(&[7; 1001]).unwrap();
    assert_refuses("a.bin.gz:ci8", gzip.finish().unwrap(), "unpack it");
    assert_refuses("a.bin.zst:ci8", [7; 1000], "unpack it");
}
