<%- import "macros.v" as m %>
    wire <( (2 * PORT.bits)|range )> guard_limit, guard_power;
    wire         guard_mutes, guard_restart, guard_clear, guard_tripped;
    wire         muted = guard_tripped && guard_mutes;

    <( core.name )>_power_guard_registers power_guard_registers (
        .clk(aclk), .resetn(aresetn), .address(address), .write(write), .write_data(write_data),
        .read_data(power_guard_read_data), .readable(power_guard_readable), .writable(power_guard_writable),
        .mutes(guard_mutes), .limit(guard_limit), .restart(guard_restart), .clear(guard_clear),
        .tripped(guard_tripped), .mean_power(guard_power)
    );
    <( core.name )>_power_guard power_guard (
        <% call m::top_clock(stage.pace) %>, .resetn(aresetn), .valid(<( stage.input.signal("valid") )>), .beat(<( stage.input.signal("data") )>), .limit(guard_limit),
        .restart(guard_restart), .clear(guard_clear), .tripped(guard_tripped), .mean_power(guard_power)<% call m::stage_share(stage) %>
    );

    assign power_guard_data = muted ? <( stage.output.link.data_bits() )>'d0 : <( stage.input.signal("data") )>;
<%- if core.engine.is_some() %>
    assign power_guard_tag  = <( stage.input.signal("tag") )> & {!muted, 1'b1};  // the engine cannot learn from a muted beat
<%- endif %>
