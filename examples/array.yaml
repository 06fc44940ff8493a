# The paper's system: its basis, pruned, for the 64-element array, at 2457.6 MS/s with the engine.
format_version: 1

amplifier:
  model: array
  drive_db: -1
  snr_db: 54

signal:
  drive_limit: 2.0

basis:
  family: dual-input
  linear_taps: [0, 0]

regions:
  method: taylor

learning:
  rule: orthogonal
  block_size: 20000
  prune_db: -60
  target_gain: ls

hardware:
  samples_per_clock: 8
  engine: true
  coefficient_sets: 8
  multiplier: 27x18
