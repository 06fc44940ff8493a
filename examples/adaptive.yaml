# A small radio's core: one sample in 8 clocks, and the small engine.
format_version: 1

amplifier:
  model: doherty

basis:
  max_multipliers: 6

hardware:
  engine: true
  clocks_per_sample: 8
  datapath: polynomial
