<%- import "macros.v" as m -%>
// A higher power of |x|: the product of two lower ones, rounded. Latency: <( latency::MULTIPLY + latency::CAST )>.
<% call m::preamble() %>

module <( pace.library )>_envelope_power #(
<%- call m::product_parameters(1) %>
    // As in the cast module.
    parameter IN_BITS  = 36,
    parameter PAD      = 0,
    parameter DROP     = 17,
    parameter OUT_BITS = 18,
    parameter NEAREST  = 1,
    parameter TIES_TO_EVEN = 1
) (
    input  wire                clk<% call m::and_step() %>,
<%- call m::product_ports() %>
    input  wire [OUT_BITS-1:0] a,
    input  wire [OUT_BITS-1:0] b,
    output wire [OUT_BITS-1:0] out
);

    wire [IN_BITS-1:0] exact;
    wire               unused_saturated;

    <( pace.library )>_multiply #(<% call m::products("PRODUCTS") %>.A_BITS(OUT_BITS), .B_BITS(OUT_BITS)) multiply (<% call m::clock() %>, .a(a), .b(b), .product(exact)<% call m::share_all() %>);
    <( pace.library )>_cast #(.IN_BITS(IN_BITS), .PAD(PAD), .DROP(DROP), .OUT_BITS(OUT_BITS), .NEAREST(NEAREST), .TIES_TO_EVEN(TIES_TO_EVEN))
        round (<% call m::clock() %>, .in(exact), .out(out), .saturated(unused_saturated));

endmodule

`default_nettype wire

