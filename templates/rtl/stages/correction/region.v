<%- import "macros.v" as m -%>
// The region of a sample: how many edges lie at or below its power. Latency: 2.
<% call m::preamble() %>

module <( pace.library )>_region #(
    parameter EDGES       = <( core.edges.len() )>,
    parameter POWER_BITS  = <( core.power_bits )>,
    parameter REGION_BITS = <( core.region_bits )>
) (
    input  wire                        clk<% call m::and_step() %>,
    input  wire [POWER_BITS-1:0]       power,
    input  wire [EDGES*POWER_BITS-1:0] edges,
    output reg  [REGION_BITS-1:0]      region
);
<%- call m::own_step() %>

    reg [EDGES-1:0]       reached_s1;
    reg [REGION_BITS-1:0] count;
    integer               compared, counted;

    always @(*) begin
        count = 0;
        for (counted = 0; counted < EDGES; counted = counted + 1)
            if (reached_s1[counted]) count = count + 1'b1;
    end

    <% call m::always() %> begin
        for (compared = 0; compared < EDGES; compared = compared + 1)
            reached_s1[compared] <= power >= edges[compared*POWER_BITS +: POWER_BITS];
        region <= count;
    end

endmodule

`default_nettype wire

