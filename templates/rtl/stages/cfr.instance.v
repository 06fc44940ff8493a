<%- import "macros.v" as m %>
    wire <( PORT.bits|range )> cfr_threshold;
    wire <( cfr.tap_bits()|range )> cfr_tap_index;
    wire <( core.lanes|range )> cfr_clipped;
    wire         cfr_tap_write, cfr_missed;

    <( core.name )>_cfr_registers cfr_registers (
        .clk(aclk), .resetn(aresetn), .address(address), .write(write), .write_data(write_data),
        .read_data(cfr_read_data), .readable(cfr_readable), .writable(cfr_writable),
        .threshold(cfr_threshold), .tap_index(cfr_tap_index), .tap_write(cfr_tap_write), .missed(cfr_missed<% call m::at_step(stage.pace) %>), .clipped(cfr_clipped<% call m::at_step(stage.pace) %>)
    );
    <( core.name )>_cfr cfr (
        <% call m::top_clock(stage.pace) %>, .resetn(aresetn), .in_valid(<( stage.input.signal("valid") )>), .in(<( stage.input.signal("data") )>), .out(cfr_data),
        .threshold(cfr_threshold), .tap_write(cfr_tap_write), .tap_index(cfr_tap_index), .tap_value(write_data),
        .missed(cfr_missed), .clipped(cfr_clipped)<% call m::stage_share(stage) %>
    );
