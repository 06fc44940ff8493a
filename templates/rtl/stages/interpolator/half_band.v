<%- import "macros.v" as m -%>
// Doubles the sample rate. Every second output is an input sample, TAPS samples late. Each of the others is a weighted
// sum of the means of the inputs that lie equally far to either side of it. Latency: <( 1 + latency::MULTIPLY + latency::CAST )> + LEVELS.
<% call m::preamble() %>

module <( core.name )>_half_band #(
<%- call m::product_parameters(2) %>
    parameter LANES    = 1,   // of the input
    parameter BITS     = <( INTERPOLATED.bits )>,  // of I and of Q, <( INTERPOLATED )>
    parameter TAP_BITS = <( TAP.bits )>,  // <( TAP )>
    parameter TAPS     = 1,
    parameter LEVELS   = 0,   // ceil(log2(TAPS))
    parameter [TAPS*TAP_BITS-1:0] WEIGHTS = 0  // the innermost lowest
) (
    input  wire                      clk<% call m::and_step() %>,
<%- call m::product_ports() %>
    input  wire                      in_advance,  // the tapped line takes this beat
    input  wire [LANES*2*BITS-1:0]   in,
    output wire                      out_advance,
    output wire [2*LANES*2*BITS-1:0] out
);
<%- call m::own_step() %>

    localparam SAMPLE_BITS = 2 * BITS, PRODUCT_BITS = BITS + TAP_BITS, LATENCY = <( 1 + latency::MULTIPLY + latency::CAST )> + LEVELS;

    wire [(LANES+2*TAPS-1)*SAMPLE_BITS-1:0] window;

    <( pace.library )>_taps #(.BITS(SAMPLE_BITS), .LANES(LANES), .DEPTH(2 * TAPS - 1))
        line (<% call m::clock() %>, .advance(in_advance), .beat(in), .window(window));
    <( pace.library )>_delay #(.CLOCKS(LATENCY)) delay_advance (<% call m::clock() %>, .in(in_advance), .out(out_advance));

    genvar lane, tap;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            // Where the sample that passes through lies in the tapped line.
            localparam PASSED = LANES - 1 - lane + TAPS;

            wire [TAPS*2*PRODUCT_BITS-1:0]     weighted;
            wire [2*(PRODUCT_BITS+LEVELS)-1:0] total;
            wire                               unused_saturated;

            for (tap = 0; tap < TAPS; tap = tap + 1) begin : g_tap
                wire [SAMPLE_BITS-1:0] older = window[(PASSED+tap)*SAMPLE_BITS +: SAMPLE_BITS];
                wire [SAMPLE_BITS-1:0] newer = window[(PASSED-1-tap)*SAMPLE_BITS +: SAMPLE_BITS];
                reg  [BITS:0]          re_sum, im_sum;
                wire                   unused_halves = re_sum[0] | im_sum[0];

                <% call m::always() %> begin
                    re_sum <= {older[BITS-1], older[0 +: BITS]} + {newer[BITS-1], newer[0 +: BITS]};
                    im_sum <= {older[2*BITS-1], older[BITS +: BITS]} + {newer[2*BITS-1], newer[BITS +: BITS]};
                end

                <( pace.library )>_scale #(.BITS(BITS), .FACTOR_BITS(TAP_BITS)) weigh (
                    <% call m::clock() %>, .value({im_sum[BITS:1], re_sum[BITS:1]}), .factor(WEIGHTS[tap*TAP_BITS +: TAP_BITS]),
                    .product(weighted[tap*2*PRODUCT_BITS +: 2*PRODUCT_BITS])<% call m::share("2*(lane*TAPS+tap)", 2) %>
                );
            end

            <( pace.library )>_sum #(.COUNT(TAPS), .BITS(PRODUCT_BITS), .LEVELS(LEVELS)) add (<% call m::clock() %>, .values(weighted), .total(total));
            <( pace.library )>_cast #(.PARTS(2), .IN_BITS(PRODUCT_BITS + LEVELS), .DROP(<( TAP.fraction )>), .OUT_BITS(BITS))
                round_sum (<% call m::clock() %>, .in(total), .out(out[(2*lane+1)*SAMPLE_BITS +: SAMPLE_BITS]), .saturated(unused_saturated));
            <( pace.library )>_delay #(.BITS(SAMPLE_BITS), .CLOCKS(LATENCY))
                delay_passed (<% call m::clock() %>, .in(window[PASSED*SAMPLE_BITS +: SAMPLE_BITS]), .out(out[2*lane*SAMPLE_BITS +: SAMPLE_BITS]));
        end
    endgenerate

endmodule

`default_nettype wire

