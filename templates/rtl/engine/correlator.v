<%- import "macros.v" as m -%>
// Sums error times conj(phasor * envelope), separately for each region.
//
// `error` comes <( latency::MULTIPLY + latency::CAST )> clocks after the factors, and `in_region` <( latency::COMPLEX_MULTIPLY )> after that. While `shift` is high the sums move down
// by one region, out through `chain_out`, and those of the next correlator follow them.
<% call m::preamble() %>

module <( core.name )>_correlator #(
    parameter PHASOR_BITS  = <( engine.plan.operand.bits )>,  // <( engine.plan.operand )>
    parameter ENVELOPE_BITS = <( core.correction().formats.envelope.bits )>,
    parameter ERROR_BITS    = <( formats::ERROR.bits )>,  // also of a basis function
    parameter BITS          = <( engine.plan.widths.sum )>,
    parameter REGIONS       = <( core.correction().regions() )>
) (
    input  wire                     clk,
    input  wire [2*PHASOR_BITS-1:0] phasor,
    input  wire [ENVELOPE_BITS-1:0] envelope,
    input  wire [2*ERROR_BITS-1:0]  error,
    input  wire [REGIONS-1:0]       in_region,  // one-hot, or zero for a sample that does not count
    input  wire                     clear,
    input  wire                     shift,
    input  wire [2*BITS-1:0]        chain_in,
    output wire [2*BITS-1:0]        chain_out
);

    localparam PRODUCT_BITS = 2 * ERROR_BITS + 1;

    wire [2*(PHASOR_BITS+ENVELOPE_BITS)-1:0] exact_basis;
    wire [2*ERROR_BITS-1:0]                  basis;
    wire [2*PRODUCT_BITS-1:0]                product;
    wire [2*BITS-1:0]                        addend;
    wire                                     unused_saturated;

    <( core.name )>_scale #(.BITS(PHASOR_BITS), .FACTOR_BITS(ENVELOPE_BITS))
        make_basis (.clk(clk), .value(phasor), .factor(envelope), .product(exact_basis));
    <( core.name )>_cast #(<% call m::cast(engine.plan.basis, 2) %>)
        round_basis (.clk(clk), .in(exact_basis), .out(basis), .saturated(unused_saturated));
    <( core.name )>_complex_multiply #(.A_BITS(ERROR_BITS), .B_BITS(ERROR_BITS), .CONJUGATE_B(1), .MULTIPLIERS(<( engine.complex_multipliers )>))
        correlate (.clk(clk), .a(error), .b(basis), .product(product));
    <( core.name )>_align #(.IN_BITS(PRODUCT_BITS), .OUT_BITS(BITS)) widen (.in(product), .out(addend));

    wire [2*BITS-1:0] sums [0:REGIONS];

    assign sums[REGIONS] = chain_in;
    assign chain_out     = sums[0];

    genvar region;
    generate
        for (region = 0; region < REGIONS; region = region + 1) begin : g_region
            reg [BITS-1:0] re, im;

            always @(posedge clk)
                if (clear) {im, re} <= 0;
                else if (shift) {im, re} <= sums[region+1];
                else if (in_region[region]) {im, re} <= {im + addend[BITS +: BITS], re + addend[0 +: BITS]};

            assign sums[region] = {im, re};
        end
    endgenerate

endmodule

`default_nettype wire

