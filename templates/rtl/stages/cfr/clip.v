<%- import "macros.v" as m -%>
// Scales a sample that is above the threshold down to it, and keeps its phase. Latency: <( stage::CLIP_CLOCKS )>.
<% call m::preamble() %>

module <( core.name )>_cfr_clip #(
    parameter PART_BITS = <( PORT.bits )>,
    parameter OUT_BITS  = <( cfr.exit.to.bits )>
) (
    input  wire                   clk,
    input  wire [PART_BITS-1:0]   threshold,
    input  wire [2*PART_BITS-1:0] in,
    output wire [2*OUT_BITS-1:0]  out,
    output wire                   clipped
);

    localparam FRACTION = <( stage::RATIO.fraction )>, FACTOR_BITS = <( stage::RATIO.bits )>;  // <( stage::RATIO )>
    localparam RATIO_STAGE = <( latency::POWER + stage::RATIO_CLOCKS )>, SCALE_CLOCKS = <( latency::MULTIPLY + latency::CAST )>;

    wire [2*PART_BITS-1:0]               power, waiting;
    wire [FRACTION-1:0]                  ratio;
    wire                                 too_large, unused_saturated;
    wire [2*(PART_BITS+FACTOR_BITS)-1:0] scaled;

    <( core.name )>_power #(.BITS(PART_BITS)) find_power (.clk(clk), .sample(in), .power(power));
    <( core.name )>_ratio #(.BITS(PART_BITS), .FRACTION(FRACTION))
        find_ratio (.clk(clk), .power(power), .limit(threshold), .ratio(ratio), .too_large(too_large));
    <( core.name )>_delay #(.BITS(2 * PART_BITS), .CLOCKS(RATIO_STAGE)) delay_sample (.clk(clk), .in(in), .out(waiting));
    <( core.name )>_scale #(.BITS(PART_BITS), .FACTOR_BITS(FACTOR_BITS))
        apply_ratio (.clk(clk), .value(waiting), .factor({1'b0, !too_large, ratio & {FRACTION{too_large}}}), .product(scaled));
    <( core.name )>_cast #(<% call m::cast(cfr.exit, 2) %>) round_out (.clk(clk), .in(scaled), .out(out), .saturated(unused_saturated));
    <( core.name )>_delay #(.BITS(1), .CLOCKS(SCALE_CLOCKS)) delay_clipped (.clk(clk), .in(too_large), .out(clipped));

endmodule

`default_nettype wire

