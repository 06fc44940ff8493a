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
<% if core.multiplier == Multiplier::M18x18 %>
    // The open ECP5 tools leave these registers outside the block. If synthesis merged one with an equal register, it could not
    // sit beside its multiplier. The power-up value prevents a merge with a delay line, and `keep` one with another multiplier's.
    reg signed [A_BITS-1:0] a_s1 = 0;
    reg signed [B_BITS-1:0] b_s1 = 0;

    (* keep *) always @(posedge clk) a_s1 <= a;
    (* keep *) always @(posedge clk) b_s1 <= b;

    always @(posedge clk) product <= a_s1 * b_s1;
<%- else %>
    reg signed [A_BITS-1:0] a_s1;
    reg signed [B_BITS-1:0] b_s1;

    always @(posedge clk) begin
        a_s1    <= a;
        b_s1    <= b;
        product <= a_s1 * b_s1;
    end
<%- endif %>

endmodule

`default_nettype wire

