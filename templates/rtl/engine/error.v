<%- import "macros.v" as m -%>
// e = gain * filter(observed) + windup * excess - x, as <( formats::ERROR )>. Latency: <( EngineSchedule::ERROR )>.
<% call m::preamble() %>

module <( core.name )>_error (
    input  wire        clk,
    input  wire [6*18-1:0] filter,  // <( formats::FILTER_TAP )>, tap 0 lowest
    input  wire [35:0] gain,        // <( formats::GAIN )>
    input  wire [9:0]  windup,      // <( formats::WINDUP )>

    input  wire        advance_s0,
    input  wire [31:0] observed_s0,
    input  wire [31:0] excess_s0,   // <( self::EXCESS )>
    input  wire [35:0] x_s14,
    output wire [35:0] error_s18
);

    localparam TAPS = 6;

    // ---- Undo the feedback path: its fractional delay, then its gain ----

    wire [TAPS*32-1:0]   observed_taps_s0;
    wire [TAPS*2*34-1:0] weighted_s3;
    wire [2*37-1:0]      exact_filtered_s6;
    wire [2*17-1:0]      filtered_s8;
    wire [2*36-1:0]      exact_corrected_s13;
    wire [2*18-1:0]      corrected_s15;
    wire [3:0]           unused_saturated;

    <( core.name )>_taps #(.BITS(32), .LANES(1), .DEPTH(TAPS - 1))
        tap_observed (.clk(clk), .advance(advance_s0), .beat(observed_s0), .window(observed_taps_s0));

    genvar tap;
    generate
        for (tap = 0; tap < TAPS; tap = tap + 1) begin : g_tap
            <( core.name )>_scale #(.BITS(16), .FACTOR_BITS(18)) weigh (
                .clk(clk), .value(observed_taps_s0[tap*32 +: 32]), .factor(filter[tap*18 +: 18]),
                .product(weighted_s3[tap*2*34 +: 2*34])
            );
        end
    endgenerate

    <( core.name )>_sum #(.COUNT(TAPS), .BITS(34), .LEVELS(3)) add_taps (.clk(clk), .values(weighted_s3), .total(exact_filtered_s6));
    <( core.name )>_cast #(<% call m::cast(formats::FILTERED, 2) %>)
        round_filtered (.clk(clk), .in(exact_filtered_s6), .out(filtered_s8), .saturated(unused_saturated[0]));
    <( core.name )>_complex_multiply #(.A_BITS(17), .B_BITS(18), .MULTIPLIERS(<( core.complex_multipliers(17, 18) )>))
        correct_gain (.clk(clk), .a(filtered_s8), .b(gain), .product(exact_corrected_s13));
    <( core.name )>_cast #(<% call m::cast(formats::CORRECTED, 2) %>)
        round_corrected (.clk(clk), .in(exact_corrected_s13), .out(corrected_s15), .saturated(unused_saturated[1]));

    // ---- Anti-wind-up: a share of what the limiter cut off counts as error ----

    wire [31:0]     excess_s9;
    wire [2*26-1:0] exact_share_s12;
    wire [2*18-1:0] share_s14;
    reg  [18:0]     rest_re_s15, rest_im_s15;
    wire [2*19-1:0] corrected_wide_s15;
    wire [2*20-1:0] exact_error_s16;

    <( core.name )>_delay #(.BITS(32), .CLOCKS(9)) delay_excess (.clk(clk), .in(excess_s0), .out(excess_s9));
    <( core.name )>_scale #(.BITS(16), .FACTOR_BITS(10))
        weigh_excess (.clk(clk), .value(excess_s9), .factor(windup), .product(exact_share_s12));
    <( core.name )>_cast #(<% call m::cast(formats::WINDUP_SHARE, 2) %>)
        round_share (.clk(clk), .in(exact_share_s12), .out(share_s14), .saturated(unused_saturated[2]));

    always @(posedge clk) begin
        rest_re_s15 <= {share_s14[17], share_s14[17:0]} - {x_s14[17], x_s14[17:0]};
        rest_im_s15 <= {share_s14[35], share_s14[35:18]} - {x_s14[35], x_s14[35:18]};
    end

    <( core.name )>_align #(.IN_BITS(18), .OUT_BITS(19)) widen_corrected (.in(corrected_s15), .out(corrected_wide_s15));
    <( core.name )>_sum #(.COUNT(2), .BITS(19), .LEVELS(1))
        add_error (.clk(clk), .values({corrected_wide_s15, rest_im_s15, rest_re_s15}), .total(exact_error_s16));
    <( core.name )>_cast #(<% call m::cast(formats::ERROR_SUM, 2) %>)
        saturate_error (.clk(clk), .in(exact_error_s16), .out(error_s18), .saturated(unused_saturated[3]));

endmodule

`default_nettype wire

