# A pwdpd design. It runs as it is, on a built-in amplifier:  pwdpd run design.yaml --out out
# Every key has a default, and `pwdpd schema` describes them all.
format_version: 1

signal:
  # Your amplifier's input and output, relative to this file. Check them with:  pwdpd inspect design.yaml
  # tx: input.csv
  # rx: output.csv
  # served: signal.csv     # the signal that the predistorter is for, if tx is a probe or an earlier drive
  # sample_rate: 983.04e6
  # bandwidth: 200e6       # of all carriers together; estimated if left out
  # carriers: 1
  # drive_limit: 1.0       # the most that may reach the amplifier, in the units of tx; default: its peak
  alignment: auto          # auto, integer or none
  image: auto              # where a mirror image comes from: auto, transmitter or receiver
  dc: auto                 # the same for DC; the transmitter's is a carrier leak, and is cancelled
  traffic: auto            # unclipped if long traffic has higher peaks than tx, clipped if not

# standard:                # verdicts on ACLR, EVM and the emission mask
#   name: nr-100mhz-30khz
#   power_dbm: 46          # the mean output power, for the mask
#   goal: smallest-core    # or most-power: the limits then drive the design

# conditions:              # in place of rx: beams, temperatures or units that one core must serve
#   - {name: cold, rx: cold.csv}
#   - {name: hot, rx: hot.csv}

# cfr:
#   target_papr_db: 7.5    # crest factor reduction in the core, for traffic that is not clipped

basis:
  family: search           # search, or a fixed set: dual-input, gmp or mp, with order and memory
  # max_multipliers: 64    # a budget, or name a target_aclr_db; with neither, it stops where more gains little

regions:
  method: auto             # auto, taylor, kmeans, uniform, single or manual

learning:
  target_gain: peak        # peak keeps the peak output power; ls keeps the mean, and lets peaks clip
  blocks: 20

hardware:
  name: pwdpd              # the top module
  samples_per_clock: 1     # 1, 2, 4, 8 or 16
  # part: xc7z020          # an FPGA that the core must fit
  datapath: auto           # polynomial, or table to trade multipliers for block RAM
  multiplier: 25x18        # 18x18 for ECP5, 27x18 for UltraScale
  coefficient_sets: 1      # the most that the conditions may use
  clocks: shared           # separate gives AXI4-Lite and the observation their own
  engine: false            # true: the core adapts by itself
