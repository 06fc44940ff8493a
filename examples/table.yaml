# A four-tap memory polynomial in block RAM tables, at eight samples per clock: 144 multipliers.
format_version: 1

basis:
  family: mp
  linear_taps: [0, 0]

regions:
  method: single

hardware:
  datapath: table
  samples_per_clock: 8
  multiplier: 18x18
