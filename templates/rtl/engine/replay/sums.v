<%- import "macros.v" as m -%>
// The sums over a replay from which the supervisor finds the gain, delay, image and DC, and the error that is left.
//
// They lag the block by one sample, since the slope d of the input x needs the next. e is the error.
<% call m::preamble() %>

module <( core.name )>_sums #(
    parameter BITS       = <( formats::ERROR.bits )>,  // <( formats::ERROR )>
    parameter SUM_BITS   = <( engine.plan.widths.sum )>,
    parameter PLAIN_BITS = <( engine.plan.coding(Port::ErrorReSum).bits )>,
    parameter PEAK_BITS  = <( engine.plan.coding(Port::Peak).bits )>,
    parameter INDEX_BITS = <( engine.plan.widths.index )>,
    parameter PLACE_BITS = <( Microcode::PLACE_BITS )>
) (
    input  wire              clk<% call m::and_step() %>,
<%- call m::turn_port() %>
    input  wire              advance_s0,
    input  wire              warming_s0,
    input  wire              counts_s0,
    input  wire              is_observed_s0,
    input  wire [2*BITS-1:0] x_s0,
    input  wire [2*BITS-1:0] error_s0,

    input  wire [PLACE_BITS-1:0] read_sum,
    output wire [SUM_BITS-1:0]   sum,  // a clock later
    output wire [PLAIN_BITS-1:0] error_re_sum,
    output wire [PLAIN_BITS-1:0] error_im_sum,
    output reg  [INDEX_BITS-1:0] counted,
    output reg  [PEAK_BITS-1:0]  peak,
    output reg  [INDEX_BITS-1:0] peak_index
);
<%- call m::own_step() %>

    localparam SUMS = <( Port::SUMS.len() )>, ADDEND_BITS = 2 * BITS + 1, PRODUCT_CLOCKS = <( schedule::TWO_PRODUCTS )>;

    wire [2*BITS-1:0] next_x, x, last_x, error;
    wire [2*BITS:0]   unused_next_error;
    wire              is_observed;
    reg  [BITS-1:0]   x_re, x_im, less_x_im, e_re, e_im, d_re, d_im;
    reg               warming, in_block, counts;

    <( pace.library )>_taps #(.BITS(2 * BITS), .LANES(1), .DEPTH(2))
        tap_x (<% call m::clock() %>, .advance(advance_s0), .beat(x_s0), .window({last_x, x, next_x}));
    <( pace.library )>_taps #(.BITS(2 * BITS + 1), .LANES(1), .DEPTH(1))
        tap_error (<% call m::clock() %>, .advance(advance_s0), .beat({is_observed_s0, error_s0}), .window({is_observed, error, unused_next_error}));

    <% call m::always() %> begin
        x_re         <= x[0 +: BITS];
        x_im         <= x[BITS +: BITS];
        e_re         <= error[0 +: BITS];
        e_im         <= error[BITS +: BITS];
        less_x_im    <= -x[BITS +: BITS];
        d_re         <= next_x[0 +: BITS] - last_x[0 +: BITS];
        d_im         <= next_x[BITS +: BITS] - last_x[BITS +: BITS];
        warming      <= warming_s0;
        in_block     <= advance_s0 && !warming_s0;
        counts       <= counts_s0 && is_observed;
    end

    // ---- Each of these sums is of a * b + c * d ----

    wire [4*BITS-1:0] factors [0:SUMS-1];
<% for factors in ["x_re, x_re, x_im, x_im", "e_re, e_re, e_im, e_im", "e_re, x_re, e_im, x_im", "e_im, x_re, e_re, less_x_im", "e_re, x_re, e_im, less_x_im", "e_im, x_re, e_re, x_im", "d_re, d_re, d_im, d_im", "d_im, x_re, d_re, less_x_im", "e_re, d_re, e_im, d_im"] %>
    assign factors[<( loop.index0 )>] = <( "{:<30}"|format(format!("{{{factors}}};")) )>  // <( Port::SUMS[loop.index0].meaning() )>
<%- endfor %>

    /* verilator lint_off UNUSEDSIGNAL */
    wire [ADDEND_BITS-1:0] signal;  // the product for the first
    /* verilator lint_on UNUSEDSIGNAL */
    wire                   late_warming, late_in_block, late_counts;
<%- if pace.is_folded() %>
    wire [BITS-1:0]        a, b, c, d;
    wire [PLACE_BITS-1:0]  slot;
    wire                   clears, adds;

    assign {a, b, c, d} = turn < SUMS - 1 ? factors[{1'b0, turn[PLACE_BITS-2:0]}] : factors[SUMS-1];

    <( core.name )>_two_products #(.A_BITS(BITS), .B_BITS(BITS)) multiply (.clk(clk), .a(a), .b(b), .c(c), .d(d), .result(signal));
    <( core.name )>_delay #(.BITS(2 + PLACE_BITS), .CLOCKS(PRODUCT_CLOCKS))
        delay_turn (.clk(clk), .in({warming && turn < SUMS, counts && turn < SUMS, turn[PLACE_BITS-1:0]}), .out({clears, adds, slot}));
    <( core.name )>_accumulators #(.SLOTS(SUMS), .SLOT_BITS(PLACE_BITS), .IN_BITS(ADDEND_BITS), .BITS(SUM_BITS))
        add (.clk(clk), .slot(clears || adds ? slot : read_sum), .clear(clears), .valid(adds), .addend(signal), .sum(sum));
<%- else %>
    wire [ADDEND_BITS-1:0] addends [0:SUMS-1];
    wire [SUM_BITS-1:0]    sums [0:SUMS-1];
    reg  [PLACE_BITS-1:0]  shown;

    genvar number;
    generate
        for (number = 0; number < SUMS; number = number + 1) begin : g_sum
            wire [BITS-1:0] a, b, c, d;

            assign {a, b, c, d} = factors[number];

            <( core.name )>_two_products #(.A_BITS(BITS), .B_BITS(BITS)) multiply (.clk(clk), .a(a), .b(b), .c(c), .d(d), .result(addends[number]));
            <( core.name )>_accumulators #(.IN_BITS(ADDEND_BITS), .BITS(SUM_BITS))
                add (.clk(clk), .slot(1'b0), .clear(late_warming), .valid(late_counts), .addend(addends[number]), .sum(sums[number]));
        end
    endgenerate

    always @(posedge clk) shown <= read_sum;

    assign signal = addends[0];
    assign sum    = sums[shown];
<%- endif %>

    // ---- The plain error, the count and the peak ----

    <( core.name )>_accumulators #(.PARTS(2), .IN_BITS(BITS), .BITS(PLAIN_BITS))
        add_error (.clk(clk), .slot(1'b0), .clear(warming), .valid(counts<% call m::and_first_turn() %>), .addend({e_im, e_re}), .sum({error_im_sum, error_re_sum}));
    <( core.name )>_delay #(.BITS(3), .CLOCKS(PRODUCT_CLOCKS))
        delay_flags (.clk(clk), .in({warming, in_block<% call m::and_first_turn() %>, counts<% call m::and_first_turn() %>}), .out({late_warming, late_in_block, late_counts}));

    // A compare takes a whole clock, so `peak` does not hold the sample before yet. Each sample is compared with both.
    reg [INDEX_BITS-1:0] index, last_index;
    reg [PEAK_BITS-1:0]  last_signal;
    reg                  last_counts, over_peak, over_last, was_peak;

    wire is_peak = last_counts && (was_peak ? over_last : over_peak);

    always @(posedge clk) begin
        if (late_in_block) index <= index + 1'b1;
        if (late_counts) counted <= counted + 1'b1;

        last_index  <= index;
        last_signal <= signal[PEAK_BITS-1:0];
        last_counts <= late_counts;
        over_peak   <= signal[PEAK_BITS-1:0] > peak;
        over_last   <= <% if pace.is_folded() %>1'b0;  // samples are many clocks apart<% else %>signal[PEAK_BITS-1:0] > last_signal;<% endif %>
        was_peak    <= is_peak;
        if (is_peak) begin
            peak       <= last_signal;
            peak_index <= last_index;
        end
        if (late_warming) begin
            index      <= 0;
            counted    <= 0;
            peak       <= 0;
            peak_index <= 0;
        end
    end

endmodule

`default_nettype wire

