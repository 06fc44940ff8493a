<%- import "macros.v" as m %>
<%- let in_bits = 2 * stage.input.link.format.bits %>
<%- let out_bits = 2 * stage.output.link.format.bits %>
    wire [LANES-1:0] range_limited;

    <( core.name )>_range_limiter_registers range_limiter_registers (
        .clk(aclk), .resetn(aresetn), .address(address), .write(write), .write_data(write_data),
        .read_data(range_limiter_read_data), .readable(range_limiter_readable), .writable(range_limiter_writable),
        .limited(range_limited & {LANES{range_limiter_valid<% call m::at_step(stage.pace) %>}})
    );

    genvar range_lane;
    generate
        for (range_lane = 0; range_lane < LANES; range_lane = range_lane + 1) begin : g_range_limiter
            <( core.name )>_range_limiter range_limiter (
                <% call m::top_clock(stage.pace) %>, .in(<( stage.input.signal("data") )>[range_lane*<( in_bits )> +: <( in_bits )>]),
                .out(range_limiter_data[range_lane*<( out_bits )> +: <( out_bits )>]), .limited(range_limited[range_lane])
            );
        end
    endgenerate
