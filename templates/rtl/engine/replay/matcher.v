<%- import "macros.v" as m -%>
// Correlates the signs of the input with those of the observation, at <( formats::MATCHER_LAGS )> delays at once, and finds the best.
//
// Signs need no multiplier, and no knowledge of the gain. A replay for this has at most <( formats::MATCHER_SAMPLES )> observed samples.
<% call m::preamble() %>

module <( core.name )>_matcher #(
    parameter BITS          = <( formats::ERROR.bits )>,
    parameter LAGS          = <( formats::MATCHER_LAGS )>,
    parameter LAG_BITS      = <( engine.plan.coding(Port::MatchLag).bits )>,
    parameter STRENGTH_BITS = <( engine.plan.coding(Port::MatchStrength).bits )>  // with room for a sign
) (
    input  wire              clk<% call m::and_step() %>,
<%- call m::turn_port() %>
    input  wire              resetn,
    input  wire              advance_s0,
    input  wire              warming_s0,
    input  wire              counts_s0,
    input  wire              is_observed_s0,
    input  wire [2*BITS-1:0] x_s0,
    input  wire [2*BITS-1:0] error_s0,

    input  wire                     scan,
    output reg                      busy,
    output reg  [LAG_BITS-1:0]      best_lag,
    output reg  [STRENGTH_BITS-1:0] best_strength
);
<%- call m::own_step() %>

    // ---- Each pair of signs is {imaginary, real}, with 1 for negative ----

    /* verilator lint_off UNUSEDSIGNAL */
    wire [BITS:0] observed_re = {error_s0[BITS-1], error_s0[0 +: BITS]} + {x_s0[BITS-1], x_s0[0 +: BITS]};
    wire [BITS:0] observed_im = {error_s0[2*BITS-1], error_s0[BITS +: BITS]} + {x_s0[2*BITS-1], x_s0[BITS +: BITS]};
    /* verilator lint_on UNUSEDSIGNAL */

    reg  [1:0]        x_s1;
    reg  [2:0]        observed_s1;  // with a bit above them that says whether there are any
    reg               advance_s1, warming_s1, counts_s1;
    wire [3*LAGS-1:0] window_s1;

    <% call m::always() %> begin
        x_s1        <= {x_s0[2*BITS-1], x_s0[BITS-1]};
        observed_s1 <= {is_observed_s0, observed_im[BITS], observed_re[BITS]};
        advance_s1  <= advance_s0;
        warming_s1  <= warming_s0;
        counts_s1   <= counts_s0;
    end

    <( pace.library )>_taps #(.BITS(3), .LANES(1), .DEPTH(LAGS - 1))
        tap_observed (<% call m::clock() %>, .advance(advance_s1), .beat(observed_s1), .window(window_s1));

    // ---- The product of two pairs of signs is 2, -2, 2j or -2j. Each unit sums that for TURNS lags ----

    localparam TURNS = <% if pace.is_folded() %>LAGS<% else %>1<% endif %>, UNITS = LAGS / TURNS;

    wire [2:0]                 signs [0:LAGS-1];
    wire [2*STRENGTH_BITS-1:0] sums [0:UNITS-1];
    reg  [LAG_BITS-1:0]        scanned_lag;
    reg                        scanning;

    genvar number;
    generate
        for (number = 0; number < LAGS; number = number + 1) begin : g_lag
            assign signs[number] = window_s1[3*number +: 3];
        end
        for (number = 0; number < UNITS; number = number + 1) begin : g_unit
            wire [LAG_BITS-1:0] lag          = <% if pace.is_folded() %>turn[LAG_BITS-1:0]<% else %>number<% endif %>;
            wire                has_turn     = <% if pace.is_folded() %>turn >> LAG_BITS == 0<% else %>1'b1<% endif %>;
            wire [2:0]          observed     = signs[lag];
            wire                is_imaginary = ^{observed[1:0], x_s1};
            wire [1:0]          unit         = {(is_imaginary ? observed[1] : observed[0]) != x_s1[0], 1'b1};

            <( core.name )>_accumulators #(.SLOTS(TURNS), .SLOT_BITS(LAG_BITS), .PARTS(2), .IN_BITS(2), .BITS(STRENGTH_BITS)) add (
                .clk(clk), .slot(scanning ? scanned_lag : lag), .clear(warming_s1), .valid(counts_s1 && has_turn && observed[2]),
                .addend(is_imaginary ? {unit, 2'b00} : {2'b00, unit}), .sum(sums[number])
            );
        end
    endgenerate

    // ---- For signs it is |re| + |im|, not the magnitude, that is the same at every phase ----

    reg [LAG_BITS-1:0]      fetched_lag, sized_lag, summed_lag;
    reg [STRENGTH_BITS-1:0] size_re, size_im, strength;
    reg                     fetched, sized, summed;

    wire [2*STRENGTH_BITS-1:0] sum = sums[<% if pace.is_folded() %>0<% else %>fetched_lag<% endif %>];

    function [STRENGTH_BITS-1:0] size(input [STRENGTH_BITS-1:0] part);
        size = part[STRENGTH_BITS-1] ? -part : part;
    endfunction

    always @(posedge clk) begin
        scanning    <= resetn && (scan || (scanning && !(&scanned_lag)));
        scanned_lag <= scanning ? scanned_lag + 1'b1 : {LAG_BITS{1'b0}};

        fetched     <= scanning;
        fetched_lag <= scanned_lag;

        sized     <= fetched;
        sized_lag <= fetched_lag;
        size_re   <= size(sum[0 +: STRENGTH_BITS]);
        size_im   <= size(sum[STRENGTH_BITS +: STRENGTH_BITS]);

        summed     <= sized;
        summed_lag <= sized_lag;
        strength   <= size_re + size_im;

        if (summed && strength >= best_strength) begin
            best_strength <= strength;
            best_lag      <= summed_lag;
        end
        if (scan) best_strength <= 0;
        busy <= scan || scanning || fetched || sized;
    end

endmodule

`default_nettype wire

