//! How good the observation receiver has to be.

use pwdpd_model::Error;

use super::testbed::{Testbed, Variant};
use super::{OnStep, Study};
use pwdpd_measure::plot::{Chart, Style};

const ACLR: &str = "ACLR by total radiated power, dB";

pub(crate) fn run(progress: OnStep) -> Result<Study, Error> {
    let mut testbed = Testbed::at(41.3);
    let mut study = Study::default();
    let mut blocks =
        Chart::new("The bit-true engine at 41.3 dBm EIRP (simulated)", "Block", "Observed error, noise included, dB");
    let mut noise = Chart::new("After learning, against feedback noise (simulated)", "Feedback SNR, dB", ACLR);
    let mut bits = Chart::new("After learning, against converter resolution (simulated)", "ADC bits", ACLR);
    let methods = [(Variant::PiecewiseIla, "prone to noise"), (Variant::Piecewise, "robust"), (Variant::BitTrue, "")];
    for (variant, paper) in methods {
        let mut learn = |snr_db: Option<f64>, adc_bits: Option<u32>, receiver: String| {
            progress(&format!("{}, {receiver}", variant.label()));
            (testbed.snr_db, testbed.adc_bits) = (snr_db, adc_bits);
            let outcome = testbed.learn(variant)?;
            let measured = testbed.measure(&variant.predistort(&outcome, &testbed.test.samples));
            if variant == Variant::BitTrue && snr_db.is_some() {
                blocks.add(&receiver, Style::Marked, (1..).map(f64::from).zip(outcome.report.convergence_db));
            }
            if snr_db == Some(20.0) || adc_bits == Some(4) {
                study.found(format!("{receiver}, {}", variant.label()), measured.to_string(), paper);
            }
            Ok::<_, Error>(measured.trp_aclr_db)
        };
        let by_noise = [10.0, 20.0, 30.0, 54.0].map(|snr| Ok((snr, learn(Some(snr), None, format!("SNR {snr} dB"))?)));
        let by_bits =
            [3, 4, 6, 10].map(|count| Ok((f64::from(count), learn(None, Some(count), format!("{count}-bit ADC"))?)));
        let style = if variant == Variant::BitTrue { Style::Dashed } else { Style::Marked };
        noise.add(variant.label(), style, by_noise.into_iter().collect::<Result<Vec<_>, Error>>()?);
        bits.add(variant.label(), style, by_bits.into_iter().collect::<Result<Vec<_>, Error>>()?);
    }
    study.charts = vec![blocks, noise, bits];
    Ok(study)
}
