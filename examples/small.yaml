# A core small enough to read: the one in hdl_out/. It names no samples, so it learns on the built-in amplifier.
format_version: 1

basis:
  family: dual-input
  order: 5
  memory: 1
  linear_taps: [-1, 3]

regions:
  method: uniform
  count: 2

hardware:
  datapath: polynomial
