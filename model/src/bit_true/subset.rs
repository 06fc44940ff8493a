//! Picking the samples of one region out of a tile.

use std::borrow::Cow;

const LANES: usize = 16;

pub struct Subset {
    pub positions: Vec<u16>,
    /// The same as one bit for each sample.
    masks: Vec<u16>,
    is_everything: bool,
}

impl Subset {
    pub fn of_region(regions: &[u32], wanted: u32) -> Self {
        let (mut positions, mut count) = (vec![0; regions.len()], 0);
        // With no branch to mispredict.
        for (&region, n) in regions.iter().zip(0..) {
            positions[count] = n;
            count += usize::from(region == wanted);
        }
        positions.truncate(count);
        let mask = |group: &[u32; LANES]| group.iter().rfold(0, |mask, &region| mask << 1 | u16::from(region == wanted));
        Self { positions, masks: regions.as_chunks().0.iter().map(mask).collect(), is_everything: count == regions.len() }
    }

    pub fn of<'a>(&self, values: &'a [i32]) -> Cow<'a, [i32]> {
        if self.is_everything {
            return values[..self.positions.len()].into();
        }
        let mut picked = Vec::with_capacity(self.positions.len() + LANES);
        self.compress(values, &mut picked);
        picked.extend(self.positions[picked.len()..].iter().map(|&n| values[usize::from(n)]));
        picked.into()
    }

    /// Picks from the whole groups of 16, where one instruction can do it. No compiler finds that one by itself.
    #[cfg(target_arch = "x86_64")]
    fn compress(&self, values: &[i32], picked: &mut Vec<i32>) {
        let Some(simd) = pulp::x86::V4::try_new() else { return };
        picked.resize(self.positions.len() + LANES, 0);
        let places = &mut picked[..];
        let count = simd.vectorize(
            #[inline(always)]
            move || {
                let mut count = 0;
                for (&group, &mask) in values.as_chunks::<LANES>().0.iter().zip(&self.masks) {
                    let packed: [i32; LANES] = pulp::cast(simd.avx512f._mm512_maskz_compress_epi32(mask, pulp::cast(group)));
                    places[count..count + LANES].copy_from_slice(&packed);
                    count += mask.count_ones() as usize;
                }
                count
            },
        );
        picked.truncate(count);
    }

    #[cfg(not(target_arch = "x86_64"))]
    fn compress(&self, _: &[i32], _: &mut Vec<i32>) {
        let _ = &self.masks;
    }
}
