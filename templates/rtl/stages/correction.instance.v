    <( core.name )>_correction correction (
        .clk(clk), .advance_s0(advance_s<( link.start )>), .bypass_s0(bypass_s<( link.start )>), .bank_s0(bank_s<( link.start )>), .x_s0(<( link.input )>),
<%- if core.correction().has_slow_terms() %>
        .resetn(resetn), .valid_s<( schedule::SLOW_STAGE - 1 )>(valid_q[<( schedule::SLOW_STAGE - 1 )>]),<% if core.records_slow() %> .slow_s<( schedule::SLOW_STAGE )>(slow),<% endif %>
<%- endif %>
        .load_valid(load_valid), .load_term(load_term), .load_bank(load_bank), .load_region(load_region),
        .load_coefficient(load_coefficient),<% if core.correction().tables.is_some() %> .load_table(load_table),<% endif %><% if !core.edges.is_empty() %> .load_edges(load_edges),<% endif %>
        .sum_s<( core.schedule.output )>(<( link.output )>), .saturated_s<( core.schedule.output )>(correction_saturated)
    );
