<%- import "macros.v" as m -%>
// Scales a sample that is above the threshold down to it, and keeps its phase. Latency: <( stage::CLIP_CLOCKS )>.
<% call m::preamble() %>

module <( core.name )>_cfr_clip #(
<%- call m::product_parameters(4) %>
    parameter PART_BITS = <( PORT.bits )>,
    parameter OUT_BITS  = <( cfr.exit.to.bits )>
) (
    input  wire                   clk<% call m::and_step() %>,
<%- call m::product_ports() %>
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

    <( pace.library )>_power #(.BITS(PART_BITS)) find_power (<% call m::clock() %>, .sample(in), .power(power)<% call m::share(0, 2) %>);
    <( pace.library )>_ratio #(.BITS(PART_BITS), .FRACTION(FRACTION))
        find_ratio (<% call m::clock() %>, .power(power), .limit(threshold), .ratio(ratio), .too_large(too_large));
    <( pace.library )>_delay #(.BITS(2 * PART_BITS), .CLOCKS(RATIO_STAGE)) delay_sample (<% call m::clock() %>, .in(in), .out(waiting));
    <( pace.library )>_scale #(.BITS(PART_BITS), .FACTOR_BITS(FACTOR_BITS))
        apply_ratio (<% call m::clock() %>, .value(waiting), .factor({1'b0, !too_large, ratio & {FRACTION{too_large}}}), .product(scaled)<% call m::share(2, 2) %>);
    <( pace.library )>_cast #(<% call m::cast(cfr.exit, 2) %>) round_out (<% call m::clock() %>, .in(scaled), .out(out), .saturated(unused_saturated));
    <( pace.library )>_delay #(.BITS(1), .CLOCKS(SCALE_CLOCKS)) delay_clipped (<% call m::clock() %>, .in(too_large), .out(clipped));

endmodule

`default_nettype wire

