<%- import "macros.v" as m -%>
<%- import "decoder.v" as d -%>
// The register of the range limiter. README.md describes it.
<% call m::preamble() %>

module <( core.name )>_range_limiter_registers #(
    parameter ADDRESS_BITS = <( registers::ADDRESS_BITS )>,
    parameter LANES        = <( core.lanes )>
) (
    <% call d::bus_ports() %>

    input  wire [LANES-1:0] limited
);

    <% call d::decode(map) %>

    wire [31:0] limited_samples;
    wire        unused_counting;
    wire        unused_data = ^write_data;

    <( core.name )>_counter #(.EVENTS(LANES)) count_limited (
        .clk(clk), .resetn(resetn), .clear(written[RANGE_LIMITED]), .events(limited), .counting(unused_counting), .count(limited_samples)
    );

    always @(*) begin
        for (cleared = 0; cleared < COUNT; cleared = cleared + 1) values[cleared] = 0;
        values[RANGE_LIMITED] = limited_samples;
    end

endmodule

`default_nettype wire

