# A Doherty amplifier with kinks in its gain. pwdpd puts region edges at the kinks, and picks the smaller datapath.
format_version: 1

amplifier:
  model: doherty

basis:
  family: gmp
  order: 5
  memory: 2
  linear_taps: [-1, 3]
