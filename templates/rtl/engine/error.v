<%- import "macros.v" as m -%>
<%- let at = engine.schedule.replay -%>
// e = <% if engine.has_equaliser() %>equaliser(matrix * (filter(observed) - dc))<% else %>matrix * (filter(observed) - dc)<% endif %> + windup * excess - x, as <( formats::ERROR )>.
//
// A suffix _sN means N clocks after the recorders.
<% call m::preamble() %>

module <( core.name )>_error #(
    parameter TAPS        = <( formats::FILTER_TAPS )>,
    parameter PART_BITS   = <( PORT.bits )>,  // of I and of Q at a port
    parameter TAP_BITS    = <( formats::FILTER_TAP.bits )>,  // <( formats::FILTER_TAP )>
    parameter GAIN_BITS   = <( formats::GAIN.bits )>,  // <( formats::GAIN )>
    parameter WINDUP_BITS = <( formats::WINDUP.bits )>,  // <( formats::WINDUP )>
    parameter BITS        = <( formats::ERROR.bits )>
) (
    input  wire                     clk,
    input  wire [TAPS*TAP_BITS-1:0] filter,  // tap 0 lowest
    input  wire [2*PART_BITS-1:0]   dc,
    input  wire [GAIN_BITS-1:0]     re_from_re,
    input  wire [GAIN_BITS-1:0]     re_from_im,
    input  wire [GAIN_BITS-1:0]     im_from_re,
    input  wire [GAIN_BITS-1:0]     im_from_im,
<%- if engine.has_equaliser() %>
    input  wire [<( 2 * engine.plan.equaliser.len() )>*TAP_BITS-1:0]   equaliser,
<%- endif %>
    input  wire [WINDUP_BITS-1:0]   windup,

    input  wire                   advance_s0,
    input  wire [2*PART_BITS-1:0] observed_s0,
    input  wire [2*PART_BITS-1:0] excess_s0,  // <( self::EXCESS )>
    input  wire [2*BITS-1:0]      x_s<( at.equalised - 1 )>,
    output wire [2*BITS-1:0]      error_s<( at.error )>
);

    localparam TAP_FRACTION  = <( formats::FILTER_TAP.fraction )>;
    localparam WEIGHTED_BITS = PART_BITS + TAP_BITS, LEVELS = $clog2(TAPS + 1);
    localparam FILTERED_BITS = <( formats::FILTERED.to.bits )>;

    wire [3:0] unused_saturated;

    // ---- The fractional delay and the DC ----

    wire [TAPS*2*PART_BITS-1:0]         window_s0;
    wire [TAPS*2*WEIGHTED_BITS-1:0]     weighted;
    wire [2*WEIGHTED_BITS-1:0]          wide_dc;
    reg  [WEIGHTED_BITS-1:0]            less_dc_re, less_dc_im;
    wire [2*(WEIGHTED_BITS+LEVELS)-1:0] exact_filtered;
    wire [FILTERED_BITS-1:0]            re_s<( at.filtered )>, im_s<( at.filtered )>;

    <( core.name )>_taps #(.BITS(2 * PART_BITS), .LANES(1), .DEPTH(TAPS - 1))
        tap_observed (.clk(clk), .advance(advance_s0), .beat(observed_s0), .window(window_s0));

    genvar tap;
    generate
        for (tap = 0; tap < TAPS; tap = tap + 1) begin : g_tap
            <( core.name )>_scale #(.BITS(PART_BITS), .FACTOR_BITS(TAP_BITS)) weigh (
                .clk(clk), .value(window_s0[tap*2*PART_BITS +: 2*PART_BITS]), .factor(filter[tap*TAP_BITS +: TAP_BITS]),
                .product(weighted[tap*2*WEIGHTED_BITS +: 2*WEIGHTED_BITS])
            );
        end
    endgenerate

    <( core.name )>_align #(.IN_BITS(PART_BITS), .SHIFT(TAP_FRACTION), .OUT_BITS(WEIGHTED_BITS)) widen_dc (.in(dc), .out(wide_dc));

    always @(posedge clk) begin
        less_dc_re <= -wide_dc[0 +: WEIGHTED_BITS];
        less_dc_im <= -wide_dc[WEIGHTED_BITS +: WEIGHTED_BITS];
    end

    <( core.name )>_sum #(.COUNT(TAPS + 1), .BITS(WEIGHTED_BITS), .LEVELS(LEVELS))
        add_taps (.clk(clk), .values({less_dc_im, less_dc_re, weighted}), .total(exact_filtered));
    <( core.name )>_cast #(<% call m::cast(formats::FILTERED, 2) %>)
        round_filtered (.clk(clk), .in(exact_filtered), .out({im_s<( at.filtered )>, re_s<( at.filtered )>}), .saturated(unused_saturated[0]));

    // ---- The gain and the image ----

    wire [FILTERED_BITS+GAIN_BITS:0] exact_re, exact_im;
    wire [2*BITS-1:0]                corrected_s<( at.corrected )>;

    <( core.name )>_two_products #(.A_BITS(FILTERED_BITS), .B_BITS(GAIN_BITS))
        correct_re (.clk(clk), .a(re_s<( at.filtered )>), .b(re_from_re), .c(im_s<( at.filtered )>), .d(re_from_im), .result(exact_re)),
        correct_im (.clk(clk), .a(re_s<( at.filtered )>), .b(im_from_re), .c(im_s<( at.filtered )>), .d(im_from_im), .result(exact_im));
    <( core.name )>_cast #(<% call m::cast(formats::CORRECTED, 2) %>)
        round_corrected (.clk(clk), .in({exact_im, exact_re}), .out(corrected_s<( at.corrected )>), .saturated(unused_saturated[1]));
<%- if engine.has_equaliser() %>

    // ---- The ripple ----

    wire              advance_s<( at.corrected )>;
    wire [2*BITS-1:0] corrected_s<( at.equalised )>;

    <( core.name )>_delay #(.BITS(1), .CLOCKS(<( at.corrected )>)) delay_advance (.clk(clk), .in(advance_s0), .out(advance_s<( at.corrected )>));
    <( core.name )>_equaliser equalise (.clk(clk), .weights(equaliser), .advance(advance_s<( at.corrected )>), .in(corrected_s<( at.corrected )>), .out(corrected_s<( at.equalised )>));
<%- endif %>

    // ---- Anti-wind-up: a share of what the limiter cut off counts as error ----

    wire [2*PART_BITS-1:0]               excess_s<( at.windup() )>;
    wire [2*(PART_BITS+WINDUP_BITS)-1:0] exact_share;
    wire [2*BITS-1:0]                    share_s<( at.equalised - 1 )>;
    wire [2*(BITS+1)-1:0]                wide_share, wide_x, wide_corrected;
    reg  [BITS:0]                        rest_re_s<( at.equalised )>, rest_im_s<( at.equalised )>;
    wire [2*(BITS+2)-1:0]                exact_error;

    <( core.name )>_delay #(.BITS(2 * PART_BITS), .CLOCKS(<( at.windup() )>)) delay_excess (.clk(clk), .in(excess_s0), .out(excess_s<( at.windup() )>));
    <( core.name )>_scale #(.BITS(PART_BITS), .FACTOR_BITS(WINDUP_BITS))
        weigh_excess (.clk(clk), .value(excess_s<( at.windup() )>), .factor(windup), .product(exact_share));
    <( core.name )>_cast #(<% call m::cast(formats::WINDUP_SHARE, 2) %>)
        round_share (.clk(clk), .in(exact_share), .out(share_s<( at.equalised - 1 )>), .saturated(unused_saturated[2]));
    <( core.name )>_align #(.IN_BITS(BITS), .OUT_BITS(BITS + 1))
        widen_share (.in(share_s<( at.equalised - 1 )>), .out(wide_share)),
        widen_x (.in(x_s<( at.equalised - 1 )>), .out(wide_x)),
        widen_corrected (.in(corrected_s<( at.equalised )>), .out(wide_corrected));

    always @(posedge clk) begin
        rest_re_s<( at.equalised )> <= wide_share[0 +: BITS+1] - wide_x[0 +: BITS+1];
        rest_im_s<( at.equalised )> <= wide_share[BITS+1 +: BITS+1] - wide_x[BITS+1 +: BITS+1];
    end

    <( core.name )>_sum #(.COUNT(2), .BITS(BITS + 1), .LEVELS(1))
        add_error (.clk(clk), .values({wide_corrected, rest_im_s<( at.equalised )>, rest_re_s<( at.equalised )>}), .total(exact_error));
    <( core.name )>_cast #(<% call m::cast(formats::ERROR_SUM, 2) %>)
        saturate_error (.clk(clk), .in(exact_error), .out(error_s<( at.error )>), .saturated(unused_saturated[3]));

endmodule

`default_nettype wire

