# A small core with the engine, and all that a radio needs around it.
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
  longest_delay: 256
  clocks: separate
  interrupt: true
  hold_input: true
  power_guard: {window: 1024, limit_dbfs: -4, action: mute}
