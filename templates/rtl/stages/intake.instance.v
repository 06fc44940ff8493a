<%- import "macros.v" as m %>
<%- let bits = stage.passed_bits() + 1 + core.set_bits as usize %>
<%- let user %>
<%- if intake.user_lag > 0 %><% let user = "late_user" %><% else %><% let user = "s_axis_tuser" %><% endif %>
<%- if intake.user_lag > 0 %>
    wire <( core.user_bits()|range )> late_user;

    <( core.name )>_user_lag user_lag (.clk(aclk), .resetn(aresetn), .take(s_axis_tvalid && s_axis_tready), .in(s_axis_tuser), .out(late_user));
<% endif %>
    wire [SET_BITS-1:0] asked_set = <% if core.sets > 1 %>set_from_tuser && <( user )>[<( SET_NUMBER_BITS - 1 )>:0] < SETS ? <( user )>[SET_BITS-1:0] : <% endif %>live_set;

    <( core.name )>_intake #(.SIDEBAND_BITS(<( bits )>)) intake (
        <% call m::top_clock(stage.pace) %>, .resetn(aresetn), .hold(restoring), .delivered(delivered),
        .tdata(s_axis_tdata), .tvalid(s_axis_tvalid), .tready(s_axis_tready), .sideband({bypass, asked_set, <% if core.passes_user() %><( user )>, <% endif %>s_axis_tlast}),
        .valid_s0(intake_valid), .advance_s0(intake_advance), .x_s0(intake_data), .sideband_s0({intake_bypass, intake_set, <( stage.output.bundle(stage.passed) )>})
    );
