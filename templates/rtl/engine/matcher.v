<%- import "macros.v" as m -%>
// Correlates the signs of the input with those of the observation, at <( formats::MATCHER_LAGS )> delays at once, and finds the best.
//
// Signs need no multiplier, and no knowledge of the gain. A replay for this has at most <( formats::MATCHER_SAMPLES )> samples.
<% call m::preamble() %>

module <( core.name )>_matcher #(
    parameter BITS          = <( formats::ERROR.bits )>,
    parameter LAGS          = <( formats::MATCHER_LAGS )>,
    parameter LAG_BITS      = <( engine.plan.coding(Port::MatchLag).bits )>,
    parameter STRENGTH_BITS = <( engine.plan.coding(Port::MatchStrength).bits )>  // with room for a sign
) (
    input  wire              clk,
    input  wire              resetn,
    input  wire              clear,
    input  wire              advance_s0,
    input  wire              counted_s0,
    input  wire [2*BITS-1:0] x_s0,
    input  wire [2*BITS-1:0] error_s0,

    input  wire                     scan,
    output reg                      busy,
    output reg  [LAG_BITS-1:0]      best_lag,
    output reg  [STRENGTH_BITS-1:0] best_strength
);

    // ---- Each pair of signs is {imaginary, real}, with 1 for negative ----

    /* verilator lint_off UNUSEDSIGNAL */
    wire [BITS:0] observed_re = {error_s0[BITS-1], error_s0[0 +: BITS]} + {x_s0[BITS-1], x_s0[0 +: BITS]};
    wire [BITS:0] observed_im = {error_s0[2*BITS-1], error_s0[BITS +: BITS]} + {x_s0[2*BITS-1], x_s0[BITS +: BITS]};
    /* verilator lint_on UNUSEDSIGNAL */

    reg  [1:0]        x_s1, observed_s1;
    reg               advance_s1, counted_s1, counted_s2, shifting;
    wire [2*LAGS-1:0] window_s1;

    always @(posedge clk) begin
        x_s1        <= {x_s0[2*BITS-1], x_s0[BITS-1]};
        observed_s1 <= {observed_im[BITS], observed_re[BITS]};
        advance_s1  <= advance_s0;
        counted_s1  <= counted_s0;
        counted_s2  <= counted_s1;
    end

    <( core.name )>_taps #(.BITS(2), .LANES(1), .DEPTH(LAGS - 1))
        tap_observed (.clk(clk), .advance(advance_s1), .beat(observed_s1), .window(window_s1));

    // ---- The product of two pairs of signs is 2, -2, 2j or -2j. A scan shifts the sums out, lag 0 first ----

    wire [2*STRENGTH_BITS-1:0] sums [0:LAGS];

    assign sums[LAGS] = 0;

    genvar lag;
    generate
        for (lag = 0; lag < LAGS; lag = lag + 1) begin : g_lag
            wire [1:0]               observed = window_s1[2*lag +: 2];
            reg                      is_imaginary_s2, is_negative_s2;
            reg  [STRENGTH_BITS-1:0] re, im;
            wire [STRENGTH_BITS-1:0] unit = {{(STRENGTH_BITS-1){is_negative_s2}}, 1'b1};

            always @(posedge clk) begin
                is_imaginary_s2 <= ^{observed, x_s1};
                is_negative_s2  <= ^{observed, x_s1} ? observed[1] != x_s1[0] : observed[0] != x_s1[0];
                if (clear) {im, re} <= 0;
                else if (shifting) {im, re} <= sums[lag+1];
                else if (counted_s2 && is_imaginary_s2) im <= im + unit;
                else if (counted_s2) re <= re + unit;
            end

            assign sums[lag] = {im, re};
        end
    endgenerate

    // ---- For signs it is |re| + |im|, not the magnitude, that is the same at every phase ----

    reg [LAG_BITS-1:0]      scanned_lag, sized_lag, summed_lag;
    reg [STRENGTH_BITS-1:0] size_re, size_im, strength;
    reg                     sized, summed;

    function [STRENGTH_BITS-1:0] size(input [STRENGTH_BITS-1:0] part);
        size = part[STRENGTH_BITS-1] ? -part : part;
    endfunction

    always @(posedge clk) begin
        shifting    <= resetn && (scan || (shifting && !(&scanned_lag)));
        scanned_lag <= shifting ? scanned_lag + 1'b1 : {LAG_BITS{1'b0}};

        sized     <= shifting;
        sized_lag <= scanned_lag;
        size_re   <= size(sums[0][0 +: STRENGTH_BITS]);
        size_im   <= size(sums[0][STRENGTH_BITS +: STRENGTH_BITS]);

        summed     <= sized;
        summed_lag <= sized_lag;
        strength   <= size_re + size_im;

        if (summed && strength >= best_strength) begin
            best_strength <= strength;
            best_lag      <= summed_lag;
        end
        if (scan) best_strength <= 0;
        busy <= scan || shifting || sized;
    end

endmodule

`default_nettype wire

