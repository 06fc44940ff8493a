<%- macro cells(registers) -%>
[get_cells -hierarchical -filter {IS_SEQUENTIAL && (
<%- for register in registers.iter() %>NAME =~ *<( register )>*<% if !loop.last %> || <% endif %><% endfor %>)}]
<%- endmacro -%>
# The clock crossings of <( core.name )>, for Vivado. Add this file to the project, and then source <( core.name )>_scope.tcl.
#
# Each path between two clocks may take one period of the fastest. Paths within one clock keep their usual checks.
# Do not put a false path or a clock group between these clocks: it would override the limits.

set <( core.name )>_clocks [get_clocks -of_objects [get_cells -hierarchical -filter {IS_SEQUENTIAL && NAME =~ */unsettled*}]]
set <( core.name )>_period [get_property -min PERIOD $<( core.name )>_clocks]
<%- for crossing in crossings::all(core) %>

# <( crossing.what )>.
set <( core.name )>_from <% call cells(crossing.starts()) %>
set <( core.name )>_to <% call cells(crossing.ends()) %>
set_max_delay -datapath_only -from $<( core.name )>_from -to $<( core.name )>_to $<( core.name )>_period
<%- if crossing.is_gray %>
<%- if !crossing.data.is_empty() %>
set <( core.name )>_from <% call cells([crossing.signal]) %>
set <( core.name )>_to <% call cells([crossing.synchroniser]) %>
<%- endif %>
set_bus_skew -from $<( core.name )>_from -to $<( core.name )>_to $<( core.name )>_period
<%- endif %>
<%- endfor %>

