<%- import "macros.v" as m -%>
// |x|: the square root of the clamped power, rounded down. Latency: OUT_BITS / 2.
<% call m::preamble() %>

module <( pace.library )>_envelope_magnitude #(
    parameter IN_BITS  = 31,
    parameter OUT_BITS = 18
) (
    input  wire                clk<% call m::and_step() %>,
    input  wire [IN_BITS-1:0]  a,
    output wire [OUT_BITS-1:0] out
);

    // Neither a power nor a magnitude is ever negative.
    wire unused_sign = a[IN_BITS-1];

    assign out[OUT_BITS-1] = 1'b0;

    <( pace.library )>_root #(.IN_BITS(IN_BITS - 1), .ROOT_BITS(OUT_BITS - 1))
        find_root (<% call m::clock() %>, .radicand(a[IN_BITS-2:0]), .root(out[OUT_BITS-2:0]));

endmodule

`default_nettype wire

