<%- import "macros.v" as m -%>
// |x|^2: the clamped power, rounded. Latency: <( latency::CAST )>.
<% call m::preamble() %>

module <( pace.library )>_envelope_square #(
    // As in the cast module.
    parameter IN_BITS  = 31,
    parameter PAD      = 0,
    parameter DROP     = 13,
    parameter OUT_BITS = 18,
    parameter NEAREST  = 1,
    parameter TIES_TO_EVEN = 1
) (
    input  wire                clk<% call m::and_step() %>,
    input  wire [IN_BITS-1:0]  a,
    output wire [OUT_BITS-1:0] out
);

    wire unused_saturated;

    <( pace.library )>_cast #(.IN_BITS(IN_BITS), .PAD(PAD), .DROP(DROP), .OUT_BITS(OUT_BITS), .NEAREST(NEAREST), .TIES_TO_EVEN(TIES_TO_EVEN))
        round (<% call m::clock() %>, .in(a), .out(out), .saturated(unused_saturated));

endmodule

`default_nettype wire

