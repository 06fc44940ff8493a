# The clock crossings of <( core.name )>, for Quartus. Set these two for your design.
set <( core.name )>_instance {*}
set <( core.name )>_period 2.0  ;# of the fastest of its clocks, in ns

# Each path between two clocks starts at a register whose name begins with `launch_`. Its delay may be one period of
# the fastest clock, which also keeps the bits of a Gray code in step. Declare the clocks asynchronous as usual.
set <( core.name )>_launches [get_keepers "$<( core.name )>_instance|launch_*"]

set_net_delay -max $<( core.name )>_period -from $<( core.name )>_launches

