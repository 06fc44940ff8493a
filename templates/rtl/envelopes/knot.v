<%- import "macros.v" as m -%>
// max(|x| - KNOT, 0). Latency: 1.
<% call m::preamble() %>

module <( core.name )>_envelope_knot #(
    parameter BITS = 18,
    parameter [BITS-1:0] KNOT = 0
) (
    input  wire            clk,
    input  wire [BITS-1:0] a,
    output reg  [BITS-1:0] out
);

    wire [BITS-1:0] above = a - KNOT;

    always @(posedge clk) out <= above[BITS-1] ? {BITS{1'b0}} : above;

endmodule

`default_nettype wire

