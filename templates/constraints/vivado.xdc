# The clock crossings of <( core.name )>, for Vivado. Scope this file to the module:
#   set_property SCOPED_TO_REF <( core.name )> [get_files <( core.name )>.xdc]
#   set_property PROCESSING_ORDER LATE [get_files <( core.name )>.xdc]
#
# Each path between two clocks starts at a register whose name begins with `launch_`. It may take one period of the
# fastest clock, which also keeps the bits of a Gray code in step. A false path or a clock group between these clocks
# would override that.

set <( core.name )>_clocks [get_clocks -of_objects [get_ports {aclk s_axil_aclk<% if core.engine.is_some() %> s_axis_obs_aclk<% endif %>}]]
set <( core.name )>_period [get_property -min PERIOD $<( core.name )>_clocks]

set_max_delay -datapath_only -from [get_cells -hierarchical -filter {IS_SEQUENTIAL && NAME =~ *launch_*}] $<( core.name )>_period

