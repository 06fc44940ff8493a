//! NumPy's `.npy`.

use std::io::Write;

use npyz::{NpyFile, WriterBuilder};
use num_complex::Complex32;
use pwdpd_model::Sample;

pub fn parse(bytes: &[u8]) -> Result<Vec<Sample>, String> {
    let broken = |error: std::io::Error| format!("is no readable .npy file: {error}; save it again with numpy.save");
    let file = NpyFile::new(bytes).map_err(broken)?;
    if file.shape().len() != 1 {
        return Err(format!("has the shape {:?}; save a one-dimensional complex array", file.shape()));
    }
    match file.try_data::<Sample>() {
        Ok(samples) => samples.collect::<Result<_, _>>().map_err(broken),
        Err(file) => {
            let single = file.into_vec::<Complex32>().map_err(broken)?;
            Ok(single.into_iter().map(|sample| Sample::new(sample.re.into(), sample.im.into())).collect())
        }
    }
}

pub fn write(file: &mut dyn Write, samples: &[Sample]) -> std::io::Result<()> {
    let mut writer =
        npyz::WriteOptions::new().default_dtype().shape(&[samples.len() as u64]).writer(file).begin_nd()?;
    writer.extend(samples.iter().copied())?;
    writer.finish()
}
