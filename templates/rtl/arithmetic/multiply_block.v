<%- import "macros.v" as m -%>
// One hard multiplier with its input and product registers. Latency: 2.
<% call m::preamble() %>

module <( core.name )>_multiply_block #(
    parameter A_BITS = 18,
    parameter B_BITS = 18,
    parameter BITS   = A_BITS + B_BITS  // may be more
) (
    input  wire                     clk,
    input  wire signed [A_BITS-1:0] a,
    input  wire signed [B_BITS-1:0] b,
    output reg  signed [BITS-1:0]   product
);

    // A register that is merged with a twin elsewhere cannot be placed beside its multiplier. The power-up value
    // tells these from the stages of delay lines, and `keep` from those of other multipliers.
    reg signed [A_BITS-1:0] a_s1 = 0;
    reg signed [B_BITS-1:0] b_s1 = 0;

    (* keep *) always @(posedge clk) a_s1 <= a;
    (* keep *) always @(posedge clk) b_s1 <= b;

    always @(posedge clk) product <= a_s1 * b_s1;

endmodule

`default_nettype wire

