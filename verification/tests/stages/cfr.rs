use pwdpd_amplifiers::Saturating;
use pwdpd_amplifiers::waveform::Ofdm;
use pwdpd_lab::{Design, Job, PaprTarget};
use pwdpd_model::arithmetic::{PORT, to_code};
use pwdpd_model::float::signal::peak;
use pwdpd_model::settings::Family;
use pwdpd_model::stages::StageName;

use super::checked;

#[test]
fn it_takes_peaks_down_to_the_threshold_and_moves_the_rest_little() {
    let tx = Ofdm { clip_db: None, ..Ofdm::nr_400mhz() }.generate(1, 1).samples;
    let mut design = Design::default();
    (design.basis.family, design.basis.order, design.basis.memory, design.basis.linear_taps) =
        (Family::Mp, 3, 0, [0, 0]);
    (design.cfr.target_papr_db, design.hardware.samples_per_clock) = (Some(PaprTarget::Db(6.5)), 2);
    let predistorter = Job::new(&design).from_amplifier(&tx, &mut Saturating { saturation: 0.9 }).unwrap().predistorter;
    let cfr = predistorter.structure().cfr.unwrap();

    let codes: Vec<_> = tx[..2400].iter().map(|x| to_code(x / predistorter.full_scale())).collect();
    let [input, output] = checked(StageName::Cfr, &predistorter, &codes, (20, 0));
    let (threshold, output) = (PORT.decode(cfr.threshold.into()), &output[cfr.lag()..]);
    assert!(peak(&input[..output.len()]) > 1.1 * threshold && peak(output) < threshold + PORT.step());
    assert!(input.iter().zip(output).all(|(x, y)| (x - y).norm() < 0.5 * threshold));
}
