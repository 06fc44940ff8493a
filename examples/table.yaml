# A four-tap memory polynomial in block RAM tables, at four samples a clock: 72 multipliers.
format_version: 1

basis:
  family: mp
  linear_taps: [0, 0]

regions:
  method: single

hardware:
  datapath: table
  samples_per_clock: 4
  multiplier: 18x18
