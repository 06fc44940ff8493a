# A small core that adapts by itself, sized for an ECP5.
format_version: 1

basis:
  family: mp
  order: 7
  memory: 1
  linear_taps: [-1, 2]

regions:
  method: uniform
  count: 2

hardware:
  engine: true
  correlators: 2
  longest_block: 4000
  multiplier: 18x18
