<%- import "macros.v" as m -%>
// Sums vector * mantissa, or vector * conj(mantissa), along a row or a column. The sum's real part comes out, and then its imaginary.
<% call m::preamble() %>

module <( core.name )>_dot #(
    parameter BITS          = <( formats::GRADIENT.bits )>,  // of each part of the vector
    parameter MANTISSA_BITS = <( formats::MANTISSA.bits )>,
    parameter SUM_BITS      = <( engine.plan.direction.from.bits )>
) (
    input  wire                       clk,
    input  wire                       conjugate,
    input  wire                       first,
<%- if engine.plan.is_folded() %>
    input  wire [1:0]                 turn,
<%- else %>
    input  wire                       last,
<%- endif %>
    input  wire [2*BITS-1:0]          entry,
    input  wire [2*MANTISSA_BITS-1:0] mantissa,
    output reg  [SUM_BITS-1:0]        sum
);
<%- if engine.plan.is_folded() %>

    // The turns are re * re, re * im, im * im and im * re, so they add to the real and to the imaginary sum by turns.
    localparam PRODUCT_BITS = BITS + MANTISSA_BITS, PRODUCT = <( 1 + latency::MULTIPLY )>;

    reg  [BITS-1:0]          part;
    reg  [MANTISSA_BITS-1:0] weight;
    wire [PRODUCT_BITS-1:0]  product;
    reg  [SUM_BITS-1:0]      other_sum;
    reg  [PRODUCT-1:1]       beginning;
    reg  [PRODUCT:1]         subtracting;

    wire [SUM_BITS-1:0] addend = {{(SUM_BITS-PRODUCT_BITS){product[PRODUCT_BITS-1]}}, product} ^ {SUM_BITS{subtracting[PRODUCT]}};

    <( core.name )>_multiply #(.A_BITS(BITS), .B_BITS(MANTISSA_BITS)) multiply (.clk(clk), .a(part), .b(weight), .product(product));

    always @(posedge clk) begin
        part        <= turn[1] ? entry[BITS +: BITS] : entry[0 +: BITS];
        weight      <= ^turn ? mantissa[MANTISSA_BITS +: MANTISSA_BITS] : mantissa[0 +: MANTISSA_BITS];
        beginning   <= {beginning[PRODUCT-2:1], first && !turn[1]};
        subtracting <= {subtracting[PRODUCT-1:1], turn == (conjugate ? 2'd1 : 2'd2)};
        other_sum   <= beginning[PRODUCT-1] ? 0 : sum;
        sum         <= other_sum + addend + {{(SUM_BITS-1){1'b0}}, subtracting[PRODUCT]};
    end
<%- else %>

    // Swapping the parts of the vector, and of the sum, multiplies by the conjugate.
    localparam PRODUCT_BITS = BITS + MANTISSA_BITS + 1, PRODUCT = <( 1 + latency::COMPLEX_MULTIPLY )>;

    reg  [2*BITS-1:0]          operand;
    reg  [2*MANTISSA_BITS-1:0] weight;
    wire [2*PRODUCT_BITS-1:0]  product;
    wire [SUM_BITS-1:0]        addend_re, addend_im;
    reg  [SUM_BITS-1:0]        re, im, waiting;
    reg  [PRODUCT:1]           beginning;
    reg  [PRODUCT+1:1]         ending;

    <( core.name )>_complex_multiply #(.A_BITS(BITS), .B_BITS(MANTISSA_BITS), .MULTIPLIERS(4)) multiply (.clk(clk), .a(operand), .b(weight), .product(product));
    <( core.name )>_align #(.IN_BITS(PRODUCT_BITS), .OUT_BITS(SUM_BITS)) widen (.in(product), .out({addend_im, addend_re}));

    always @(posedge clk) begin
        operand   <= conjugate ? {entry[0 +: BITS], entry[BITS +: BITS]} : entry;
        weight    <= mantissa;
        beginning <= {beginning[PRODUCT-1:1], first};
        ending    <= {ending[PRODUCT:1], last};
        re        <= (beginning[PRODUCT] ? {SUM_BITS{1'b0}} : re) + addend_re;
        im        <= (beginning[PRODUCT] ? {SUM_BITS{1'b0}} : im) + addend_im;
        waiting   <= conjugate ? re : im;
        sum       <= !ending[PRODUCT+1] ? waiting : conjugate ? im : re;
    end
<%- endif %>

endmodule

`default_nettype wire

