# A Doherty amplifier with kinks in its gain. pwdpd finds the best region edges, and picks the smaller datapath.
format_version: 1

amplifier:
  model: doherty

basis:
  family: gmp
  order: 5
  memory: 2
  linear_taps: [-1, 3]
