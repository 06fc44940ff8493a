use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use pwdpd_model::Sample;

use super::support::{assert_reads, assert_refuses, codes, open, samples};

/// In blocks, and interleaved.
fn files(codes: &[[i16; 2]]) -> [Vec<u8>; 2] {
    let blocks: Vec<i16> = (0..2).flat_map(|part| codes.iter().map(move |pair| pair[part])).collect();
    [&blocks, codes.as_flattened()].map(|all| all.iter().flat_map(|&code| f32::from(code).to_le_bytes()).collect())
}

/// Noise that is `oversampling` times narrower than the sample rate, around `centre` cycles a sample.
fn noise(random: &mut TestRng, length: usize, oversampling: usize, centre: f64) -> Vec<[i16; 2]> {
    let mut part = || f64::from(random.next_u32() % 2001) - 1000.0;
    let white: Vec<Sample> = (1..length + oversampling).map(|_| Sample::new(part(), part())).collect();
    let turn = |n: u32| Sample::cis(std::f64::consts::TAU * centre * f64::from(n));
    let shifted = white.windows(oversampling).zip(0..).map(|(taps, n)| taps.iter().sum::<Sample>() * turn(n));
    shifted.map(|sample| [sample.re as i16, sample.im as i16]).collect()
}

#[test]
fn an_oversampled_signal_shows_its_order() {
    let offset: Vec<[i16; 2]> = codes(0).into_iter().map(|[i, q]| [i / 8 + 9000, q / 8 + 9000]).collect();
    let long = noise(&mut TestRng::deterministic_rng(RngAlgorithm::ChaCha), 70_000, 2, 0.0);
    for codes in [codes(0), offset, long] {
        files(&codes).iter().for_each(|file| drop(assert_reads("a.iqw", file, &codes)));
    }
}

#[test]
fn no_signal_is_read_in_the_wrong_order() {
    let random = &mut TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    for (length, oversampling) in [64, 2048].into_iter().flat_map(|length| [1, 2, 4, 16].map(|by| (length, by))) {
        for centre in (-10..10).map(|step| f64::from(step) / 20.0) {
            let codes = noise(random, length, oversampling, centre);
            for (found, _) in files(&codes).iter().filter_map(|file| open("a.iqw", file).ok()) {
                assert!(found == samples(&codes), "{length} samples, {oversampling} times, at {centre}");
            }
        }
    }
}

#[test]
fn white_noise_needs_its_order_named() {
    let codes = noise(&mut TestRng::deterministic_rng(RngAlgorithm::ChaCha), 512, 1, 0.0);
    let [blocks, interleaved] = files(&codes);
    assert_refuses("a.iqw", &blocks, "FILE:blocks for all of I and then all of Q, or FILE:interleaved");
    assert_reads("a.iqw:blocks", blocks, &codes);
    assert_reads("a.iqw:interleaved", interleaved, &codes);
}
