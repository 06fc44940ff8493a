<%- macro keepers(registers) -%>
[get_keepers [list
<%- for register in registers.iter() %><% if registers.len() > 1 %> \
   <% endif %> "${<( core.name )>_within}<( crossings::in_quartus(register) )>*"<% endfor %>]]
<%- endmacro -%>
# The clock crossings of <( core.name )>, for Quartus.
#
# Each path between two clocks gets limits on its delay and skew in place of the setup and hold checks. Paths within
# one clock keep their usual checks. These clocks need no false path and no clock group for the core's sake.

# With one core in the design, leave this as it is. With more, give each a copy of this file with its path, such as
# {radio|dpd}, so that no skew is measured from one core to another.
set <( core.name )>_instance {*}

set <( core.name )>_within [expr {$<( core.name )>_instance eq "*" ? "*" : "$<( core.name )>_instance|*"}]
<%- for crossing in crossings::all(core) %>

# <( crossing.what )>.
set <( core.name )>_from <% call keepers(crossing.starts()) %>
set <( core.name )>_to <% call keepers(crossing.ends()) %>
set_max_delay -from $<( core.name )>_from -to $<( core.name )>_to 100
set_min_delay -from $<( core.name )>_from -to $<( core.name )>_to -100
<%- if !crossing.data.is_empty() %>
# The data is taken two clocks after the signal that announces it.
set_max_skew -from $<( core.name )>_from -to $<( core.name )>_to -get_skew_value_from_clock_period dst_clock_period -skew_value_multiplier 1.5
set <( core.name )>_from <% call keepers([crossing.signal]) %>
set <( core.name )>_to <% call keepers([crossing.synchroniser]) %>
<%- endif %>
set_net_delay -from $<( core.name )>_from -to $<( core.name )>_to -max -get_value_from_clock_period dst_clock_period -value_multiplier 0.8
<%- if crossing.is_gray %>
set_max_skew -from $<( core.name )>_from -to $<( core.name )>_to -get_skew_value_from_clock_period src_clock_period -skew_value_multiplier 0.8
<%- endif %>
<%- endfor %>

