<%- import "macros.v" as m -%>
// Sums error times conj(phasor * envelope), in whichever of its slots each clock names.
//
// `error` comes <( latency::MULTIPLY + latency::CAST )> clocks after the rest.
<% call m::preamble() %>

module <( core.name )>_correlator #(
    parameter SLOTS         = 1,
    parameter SLOT_BITS     = <( engine.slot_bits )>,
    parameter PHASOR_BITS   = <( engine.plan.operand.bits )>,  // <( engine.plan.operand )>
    parameter ENVELOPE_BITS = <( core.correction().formats.envelope.bits )>,
    parameter ERROR_BITS    = <( formats::ERROR.bits )>,  // also of a basis function
    parameter BITS          = <( engine.plan.widths.sum )>
) (
    input  wire                     clk,
    input  wire [2*PHASOR_BITS-1:0] phasor,
    input  wire [ENVELOPE_BITS-1:0] envelope,
    input  wire [SLOT_BITS-1:0]     slot,
    input  wire                     clear,
    input  wire                     valid,
    input  wire [2*ERROR_BITS-1:0]  error,

    input  wire [SLOT_BITS-1:0] read_slot,
    input  wire                 read_imaginary,  // a clock later
    output reg  [BITS-1:0]      part             // and another
);

    localparam PRODUCT_BITS = 2 * ERROR_BITS + 1;

    wire [2*(PHASOR_BITS+ENVELOPE_BITS)-1:0] exact_basis;
    wire [2*ERROR_BITS-1:0]                  basis;
    wire [2*PRODUCT_BITS-1:0]                product;
    wire [SLOT_BITS-1:0]                     late_slot;
    wire [BITS-1:0]                          sum_re, sum_im;
    wire                                     clears, adds, unused_saturated;

    <( core.name )>_scale #(.BITS(PHASOR_BITS), .FACTOR_BITS(ENVELOPE_BITS))
        make_basis (.clk(clk), .value(phasor), .factor(envelope), .product(exact_basis));
    <( core.name )>_cast #(<% call m::cast(engine.plan.basis, 2) %>)
        round_basis (.clk(clk), .in(exact_basis), .out(basis), .saturated(unused_saturated));
    <( core.name )>_complex_multiply #(.A_BITS(ERROR_BITS), .B_BITS(ERROR_BITS), .CONJUGATE_B(1), .MULTIPLIERS(<( engine.complex_multipliers )>))
        correlate (.clk(clk), .a(error), .b(basis), .product(product));
    <( core.name )>_delay #(.BITS(2 + SLOT_BITS), .CLOCKS(<( schedule::CORRELATE - 1 )>)) delay_slot (.clk(clk), .in({clear, valid, slot}), .out({clears, adds, late_slot}));
    <( core.name )>_accumulators #(.SLOTS(SLOTS), .SLOT_BITS(SLOT_BITS), .PARTS(2), .IN_BITS(PRODUCT_BITS), .BITS(BITS))
        add (.clk(clk), .slot(clears || adds ? late_slot : read_slot), .clear(clears), .valid(adds), .addend(product), .sum({sum_im, sum_re}));

    always @(posedge clk) part <= read_imaginary ? sum_im : sum_re;

endmodule

`default_nettype wire

