//! WAV files, as software radios record them: I on the left channel, and Q on the right.

use hound::{SampleFormat, WavReader};

use crate::binary::Extent;
use crate::catalogue::{Catalogue, MOST_COLUMNS, too_large};
use crate::error::DAMAGED;

pub(crate) fn read(file: &Extent) -> Result<Catalogue, String> {
    let broken =
        |error: hound::Error| format!("is no readable WAV file ({error}); save it as 16-bit PCM or 32-bit float");
    let (mut reader, mut catalogue) = (WavReader::new(file.reader()?).map_err(broken)?, Catalogue::default());
    let (spec, count) = (reader.spec(), reader.len() as usize);
    let channels = usize::from(spec.channels);
    if count as u64 > file.len() {
        return Err(DAMAGED.to_owned());
    } else if channels > MOST_COLUMNS || !catalogue.has_room("", count) {
        return Err(too_large());
    }
    let values: Result<Vec<f64>, _> = match spec.sample_format {
        SampleFormat::Float => reader.samples::<f32>().map(|value| value.map(f64::from)).collect(),
        SampleFormat::Int => reader.samples::<i32>().map(|value| value.map(f64::from)).collect(),
    };
    if count <= channels * channels {
        return Err("holds too few samples; capture again".to_owned());
    }
    catalogue.add_array("channel", &[channels, count / channels], values.map_err(broken)?, None);
    catalogue.add_setting("sample rate", spec.sample_rate.into());
    Ok(catalogue)
}
