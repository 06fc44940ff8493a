//! Picking the samples of one region out of a tile.

use super::program::LANES;

pub struct Subset {
    pub positions: Vec<u16>,
    /// The same as one bit for each sample, for the whole groups of sixteen.
    masks: Vec<u16>,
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
        let mask =
            |group: &[u32; LANES]| group.iter().rfold(0, |mask, &region| mask << 1 | u16::from(region == wanted));
        Self { positions, masks: regions.as_chunks().0.iter().map(mask).collect() }
    }

    /// `picked` needs sixteen places to spare, and gets zeros in them.
    pub fn pick(&self, values: &[i32], picked: &mut [i32]) {
        let done = compress(&self.masks, values, picked);
        picked[done..].iter_mut().zip(&self.positions[done..]).for_each(|(place, &n)| *place = values[usize::from(n)]);
        picked[self.positions.len()..][..LANES].fill(0);
    }
}

/// Picks with one instruction for each group, which no compiler finds by itself. Returns how many it picked.
#[cfg(target_arch = "x86_64")]
fn compress(masks: &[u16], values: &[i32], picked: &mut [i32]) -> usize {
    let Some(simd) = pulp::x86::V4::try_new() else { return 0 };
    simd.vectorize(
        #[inline(always)]
        move || {
            let mut count = 0;
            for (&group, &mask) in values.as_chunks::<LANES>().0.iter().zip(masks) {
                let packed: [i32; LANES] =
                    pulp::cast(simd.avx512f._mm512_maskz_compress_epi32(mask, pulp::cast(group)));
                picked[count..count + LANES].copy_from_slice(&packed);
                count += mask.count_ones() as usize;
            }
            count
        },
    )
}

#[cfg(not(target_arch = "x86_64"))]
fn compress(_masks: &[u16], _values: &[i32], _picked: &mut [i32]) -> usize {
    0
}
