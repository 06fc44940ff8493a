<%- import "macros.v" as m -%>
// An exact signed product. Latency: 3, for the input, product and output registers of a DSP block.
//
// An operand that is too long for one <( core.multiplier.wide_bits() )>x<( Multiplier::NARROW_BITS )> block is split, so that no register stage spans two blocks.
<% call m::preamble() %>

module <( pace.library )>_multiply #(
<%- call m::product_parameters(1) %>
    parameter A_BITS = 18,  // at most 35
    parameter B_BITS = 18,  // at most 35
    parameter WIDE   = <( core.multiplier.wide_bits() )>,  // the operands of one block
    parameter NARROW = <( Multiplier::NARROW_BITS )>
) (
    input  wire                            clk<% call m::and_step() %>,
<%- call m::product_ports() %>
    input  wire signed [A_BITS-1:0]        a,
    input  wire signed [B_BITS-1:0]        b,
    output reg  signed [A_BITS+B_BITS-1:0] product
);
<%- call m::own_step() %>

    localparam BITS = A_BITS + B_BITS;
    // The bits of each operand's low, unsigned piece; 0 if it is not split.
    localparam A_LOW = A_BITS > (A_BITS >= B_BITS ? WIDE : NARROW) ? NARROW - 1 : 0;
    localparam B_LOW = B_BITS > (A_BITS >= B_BITS ? NARROW : WIDE) ? NARROW - 1 : 0;

    // A product of two pieces is zero if either is missing.
    wire [BITS-1:0] high_high_s2, high_low_s2, low_high_s2, low_low_s2;

    <( pace.library )>_multiply_block #(.A_BITS(A_BITS - A_LOW), .B_BITS(B_BITS - B_LOW), .BITS(BITS))
        high_high (<% call m::clock() %>, .a(a[A_BITS-1:A_LOW]), .b(b[B_BITS-1:B_LOW]), .product(high_high_s2)<% call m::share(0, 1) %>);

    generate
        if (B_LOW > 0) begin : g_b_split
            <( pace.library )>_multiply_block #(.A_BITS(A_BITS - A_LOW), .B_BITS(B_LOW + 1), .BITS(BITS))
                high_low (<% call m::clock() %>, .a(a[A_BITS-1:A_LOW]), .b({1'b0, b[B_LOW-1:0]}), .product(high_low_s2)<% call m::share(1, 1) %>);
        end else begin : g_b_whole
            assign high_low_s2 = 0;
        end
        if (A_LOW > 0) begin : g_a_split
            <( pace.library )>_multiply_block #(.A_BITS(A_LOW + 1), .B_BITS(B_BITS - B_LOW), .BITS(BITS))
                low_high (<% call m::clock() %>, .a({1'b0, a[A_LOW-1:0]}), .b(b[B_BITS-1:B_LOW]), .product(low_high_s2)<% call m::share("(PRODUCTS/2)", 1) %>);
        end else begin : g_a_whole
            assign low_high_s2 = 0;
        end
        if (A_LOW > 0 && B_LOW > 0) begin : g_both_split
            <( pace.library )>_multiply_block #(.A_BITS(A_LOW + 1), .B_BITS(B_LOW + 1), .BITS(BITS))
                low_low (<% call m::clock() %>, .a({1'b0, a[A_LOW-1:0]}), .b({1'b0, b[B_LOW-1:0]}), .product(low_low_s2)<% call m::share(3, 1) %>);
        end else begin : g_one_whole
            assign low_low_s2 = 0;
        end
    endgenerate

    // The outer two do not overlap, so they need no adder.
    <% call m::always() %>
        product <= ((high_high_s2 << (A_LOW + B_LOW)) | low_low_s2) + (high_low_s2 << A_LOW) + (low_high_s2 << B_LOW);

endmodule

`default_nettype wire

