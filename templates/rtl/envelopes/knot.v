<%- import "macros.v" as m -%>
// max(|x| - KNOT, 0). Latency: 1.
<% call m::preamble() %>

module <( pace.library )>_envelope_knot #(
    parameter BITS = 18,
    parameter [BITS-1:0] KNOT = 0
) (
    input  wire            clk<% call m::and_step() %>,
    input  wire [BITS-1:0] a,
    output reg  [BITS-1:0] out
);
<%- call m::own_step() %>

    wire [BITS-1:0] above = a - KNOT;

    <% call m::always() %> out <= above[BITS-1] ? {BITS{1'b0}} : above;

endmodule

`default_nettype wire

