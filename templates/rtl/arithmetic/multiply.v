<%- import "macros.v" as m -%>
// An exact signed product. Latency: 3, for the input, product and output registers of a DSP block.
//
// An operand that is too long for one <( core.multiplier.wide_bits() )>x<( Multiplier::NARROW_BITS )> block is split, so that no register stage spans two blocks.
<% call m::preamble() %>

module <( core.name )>_multiply #(
    parameter A_BITS = 18,  // at most 35
    parameter B_BITS = 18   // at most 35
) (
    input  wire                            clk,
    input  wire signed [A_BITS-1:0]        a,
    input  wire signed [B_BITS-1:0]        b,
    output reg  signed [A_BITS+B_BITS-1:0] product
);

    localparam WIDE = <( core.multiplier.wide_bits() )>, NARROW = <( Multiplier::NARROW_BITS )>;
    localparam BITS = A_BITS + B_BITS;
    // The bits of each operand's low, unsigned piece; 0 if it is not split.
    localparam A_LOW = A_BITS > (A_BITS >= B_BITS ? WIDE : NARROW) ? NARROW - 1 : 0;
    localparam B_LOW = B_BITS > (A_BITS >= B_BITS ? NARROW : WIDE) ? NARROW - 1 : 0;

    reg signed [A_BITS-1:0] a_s1;
    reg signed [B_BITS-1:0] b_s1;

    // Kept apart from their twins at other multipliers, so that each can be placed right beside its own.
    (* keep *) always @(posedge clk) a_s1 <= a;
    (* keep *) always @(posedge clk) b_s1 <= b;

    generate
        if (A_LOW == 0 && B_LOW == 0) begin : g_whole
            reg signed [BITS-1:0] product_s2;

            always @(posedge clk) begin
                product_s2 <= a_s1 * b_s1;
                product    <= product_s2;
            end
        end else begin : g_split
            wire signed [A_BITS-A_LOW-1:0] a_high = a_s1[A_BITS-1:A_LOW];
            wire signed [B_BITS-B_LOW-1:0] b_high = b_s1[B_BITS-1:B_LOW];
            wire signed [A_LOW:0]          a_low;
            wire signed [B_LOW:0]          b_low;
            reg  signed [BITS-1:0]         high_high_s2, high_low_s2, low_high_s2, low_low_s2;

            if (A_LOW == 0) begin : g_a_whole
                assign a_low = 1'b0;
            end else begin : g_a_split
                assign a_low = {1'b0, a_s1[A_LOW-1:0]};
            end
            if (B_LOW == 0) begin : g_b_whole
                assign b_low = 1'b0;
            end else begin : g_b_split
                assign b_low = {1'b0, b_s1[B_LOW-1:0]};
            end

            always @(posedge clk) begin
                high_high_s2 <= a_high * b_high;
                high_low_s2  <= a_high * b_low;
                low_high_s2  <= a_low * b_high;
                low_low_s2   <= a_low * b_low;
                // The outer two do not overlap, so they need no adder.
                product <= ((high_high_s2 << (A_LOW + B_LOW)) | low_low_s2)
                         + (high_low_s2 << A_LOW) + (low_high_s2 << B_LOW);
            end
        end
    endgenerate

endmodule

`default_nettype wire

