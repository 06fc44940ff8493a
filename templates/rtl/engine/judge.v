<%- import "macros.v" as m -%>
// Sums up a block, says whether it can be trusted, and works out the next gain.
//
// All outputs are ready <( EngineSchedule::JUDGING )> clocks after `start`.
<% call m::preamble() %>

module <( core.name )>_judge #(
    parameter BITS = <( engine.plan.accumulator_bits )>
) (
    input  wire        clk,
    input  wire        clear,
    input  wire        counted_s0,
    input  wire [35:0] x_s0,
    input  wire [35:0] error_s0,

    input  wire        start,
    input  wire [4:0]  block_shift,
    input  wire [31:0] min_power,
    input  wire [31:0] calm_error,
    input  wire [31:0] best,  // the lowest error power so far; all ones if there is none
    input  wire [35:0] gain,

    output wire [31:0] error_power,  // sum |e|^2 / sum |x|^2, with 28 fraction bits
    output reg  [35:0] gain_error,   // sum e x* / sum |x|^2, <( formats::ERROR )>: -1 for no feedback, -2 for inverted
    output wire [35:0] next_gain,
    output reg         low_power,
    output reg         lost,
    output reg         inverted,
    output reg         misaligned,
    output reg         jumped,
    output reg         gain_far_off,
    output reg         near_best,
    output reg         new_best
);

    // ---- Sums ----

    wire [35:0]       signal_s4, error_s4;
    wire [2*37-1:0]   cross_s5;
    wire [2*BITS-1:0] cross_wide_s5;
    reg  [35:0]       signal_s5, error_s5;
    wire              counted_s5;
    reg  [BITS-1:0]   signal_sum, error_sum, cross_re, cross_im;

    <( core.name )>_power #(.BITS(18))
        signal_power (.clk(clk), .sample(x_s0), .power(signal_s4)),
        error_power_of (.clk(clk), .sample(error_s0), .power(error_s4));
    <( core.name )>_complex_multiply #(.A_BITS(18), .B_BITS(18), .CONJUGATE_B(1), .MULTIPLIERS(<( core.complex_multipliers(18, 18) )>))
        correlate (.clk(clk), .a(error_s0), .b(x_s0), .product(cross_s5));
    <( core.name )>_align #(.IN_BITS(37), .OUT_BITS(BITS)) widen_cross (.in(cross_s5), .out(cross_wide_s5));
    <( core.name )>_delay #(.BITS(1), .CLOCKS(5)) delay_counted (.clk(clk), .in(counted_s0), .out(counted_s5));

    always @(posedge clk) begin
        {signal_s5, error_s5} <= {signal_s4, error_s4};
        if (clear) begin
            {signal_sum, error_sum, cross_re, cross_im} <= 0;
        end else if (counted_s5) begin
            signal_sum <= signal_sum + {{(BITS-36){1'b0}}, signal_s5};
            error_sum  <= error_sum + {{(BITS-36){1'b0}}, error_s5};
            cross_re   <= cross_re + cross_wide_s5[0 +: BITS];
            cross_im   <= cross_im + cross_wide_s5[BITS +: BITS];
        end
    end

    // ---- Ratios ----

    reg  [BITS-1:0] size_re, size_im, least_signal;
    /* verilator lint_off UNUSEDSIGNAL */
    wire [31:0]     ratio_re, ratio_im;
    /* verilator lint_on UNUSEDSIGNAL */
    wire [17:0]     part_re = ratio_re[31:30] != 0 ? 18'h1ffff : ratio_re[30:13];
    wire [17:0]     part_im = ratio_im[31:30] != 0 ? 18'h1ffff : ratio_im[30:13];

    <( core.name )>_ratio #(.BITS(BITS))
        divide_error (.clk(clk), .start(start), .dividend(error_sum), .divisor(signal_sum), .quotient(error_power)),
        divide_re (.clk(clk), .start(start), .dividend(size_re), .divisor(signal_sum), .quotient(ratio_re)),
        divide_im (.clk(clk), .start(start), .dividend(size_im), .divisor(signal_sum), .quotient(ratio_im));

    always @(posedge clk) begin
        size_re      <= cross_re[BITS-1] ? -cross_re : cross_re;
        size_im      <= cross_im[BITS-1] ? -cross_im : cross_im;
        gain_error   <= {cross_im[BITS-1] ? -part_im : part_im, cross_re[BITS-1] ? -part_re : part_re};
        least_signal <= {{(BITS-32){1'b0}}, min_power} << block_shift;
    end

    // ---- The verdict, on numbers with 15 fraction bits ----

    localparam signed [21:0] ONE = 1 << 15;

    wire signed [21:0] error = {3'b000, error_power[31:13]};
    wire signed [21:0] rho_re = {{4{gain_error[17]}}, gain_error[17:0]};
    // |e + x|^2 / |x|^2, less one.
    reg  signed [21:0] observed_surplus;

    // From -1/8 to just under 1/8.
    function is_small(input [5:0] eighths);
        is_small = eighths == {6{eighths[5]}};
    endfunction

    always @(posedge clk) begin
        observed_surplus <= error + (rho_re <<< 1);
        low_power    <= signal_sum < least_signal;
        lost         <= observed_surplus < ONE / 16 - ONE;
        inverted     <= rho_re < -3 * ONE / 2;
        misaligned   <= error >= ONE / 2;
        jumped       <= error_power >> 2 > best && error_power > calm_error;
        near_best    <= error_power >> 1 <= best;
        new_best     <= error_power < best;
        gain_far_off <= !(is_small(gain_error[17:12]) && is_small(gain_error[35:30]));
    end

    // ---- One Newton step toward gain / (1 + gain_error) ----

    wire [2*37-1:0] exact_change;
    wire [35:0]     change;
    reg  [18:0]     next_re, next_im;
    wire [1:0]      unused_saturated;

    <( core.name )>_complex_multiply #(.A_BITS(18), .B_BITS(18), .MULTIPLIERS(<( core.complex_multipliers(18, 18) )>))
        find_change (.clk(clk), .a(gain), .b(gain_error), .product(exact_change));
    <( core.name )>_cast #(<% call m::cast(formats::GAIN_CHANGE, 2) %>)
        round_change (.clk(clk), .in(exact_change), .out(change), .saturated(unused_saturated[0]));

    always @(posedge clk) begin
        next_re <= {gain[17], gain[17:0]} - {change[17], change[17:0]};
        next_im <= {gain[35], gain[35:18]} - {change[35], change[35:18]};
    end

    <( core.name )>_cast #(<% call m::cast(formats::GAIN_STORE, 2) %>)
        saturate_gain (.clk(clk), .in({next_im, next_re}), .out(next_gain), .saturated(unused_saturated[1]));

endmodule

`default_nettype wire

