<%- import "macros.v" as m -%>
<%- let last = 1 + schedule::TWO_PRODUCTS -%>
// The sums over a replay from which the supervisor finds the gain, delay, image and DC, and the error that is left.
//
// They lag the block by one sample, since the slope of the input x needs the next. e is the error.
<% call m::preamble() %>

module <( core.name )>_sums #(
    parameter BITS       = <( formats::ERROR.bits )>,  // <( formats::ERROR )>
    parameter SUM_BITS   = <( engine.plan.widths.sum )>,
    parameter PEAK_BITS  = <( engine.plan.coding(Port::Peak).bits )>,
    parameter INDEX_BITS = <( engine.plan.widths.index )>
) (
    input  wire              clk,
    input  wire              clear,
    input  wire              advance_s0,
    input  wire              counted_s0,
    input  wire [2*BITS-1:0] x_s0,
    input  wire [2*BITS-1:0] error_s0,
<% for sum in engine.sums() %>
    output wire [SUM_BITS-1:0]   <( "{:<13}"|format(format!("{},", sum.signal)) )>  // <( sum.meaning )>
<%- endfor %>
    output reg  [INDEX_BITS-1:0] counted,
    output reg  [PEAK_BITS-1:0]  peak,
    output reg  [INDEX_BITS-1:0] peak_index
);

    localparam FRACTION = <( formats::ERROR.fraction )>, ADDEND_BITS = 2 * BITS + 1;

    wire [2*BITS-1:0] next_x, x, last_x, unused_next_error, error;
    reg  [BITS-1:0]   x_re_s1, x_im_s1, e_re_s1, e_im_s1, slope_re_s1, slope_im_s1;

    <( core.name )>_taps #(.BITS(2 * BITS), .LANES(1), .DEPTH(2))
        tap_x (.clk(clk), .advance(advance_s0), .beat(x_s0), .window({last_x, x, next_x}));
    <( core.name )>_taps #(.BITS(2 * BITS), .LANES(1), .DEPTH(1))
        tap_error (.clk(clk), .advance(advance_s0), .beat(error_s0), .window({error, unused_next_error}));

    always @(posedge clk) begin
        {x_im_s1, x_re_s1} <= x;
        {e_im_s1, e_re_s1} <= error;
        slope_re_s1        <= next_x[0 +: BITS] - last_x[0 +: BITS];
        slope_im_s1        <= next_x[BITS +: BITS] - last_x[BITS +: BITS];
    end

    // ---- Products ----

    wire [2*BITS-1:0]        signal_s<( last )>, error_s<( last )>, slope_s<( last )>, late_error;
    wire [ADDEND_BITS-1:0]   turn_s<( last )>, early_s<( last )>;
    wire [4*BITS-1:0]        by_re, by_im;
    reg  [2*BITS-1:0]        re_re_s<( last )>, im_re_s<( last )>, re_im_s<( last )>, im_im_s<( last )>;
    wire [2*ADDEND_BITS-1:0] plain_error_s<( last )>;
    wire                     advance_s<( last )>, counted_s<( last )>;

    <( core.name )>_power #(.BITS(BITS))
        square_signal (.clk(clk), .sample({x_im_s1, x_re_s1}), .power(signal_s<( last )>)),
        square_error (.clk(clk), .sample({e_im_s1, e_re_s1}), .power(error_s<( last )>)),
        square_slope (.clk(clk), .sample({slope_im_s1, slope_re_s1}), .power(slope_s<( last )>));
    <( core.name )>_scale #(.BITS(BITS), .FACTOR_BITS(BITS))
        multiply_by_re (.clk(clk), .value({e_im_s1, e_re_s1}), .factor(x_re_s1), .product(by_re)),
        multiply_by_im (.clk(clk), .value({e_im_s1, e_re_s1}), .factor(x_im_s1), .product(by_im));
    <( core.name )>_two_products #(.A_BITS(BITS), .B_BITS(BITS), .SUBTRACT(1))
        find_turn (.clk(clk), .a(slope_im_s1), .b(x_re_s1), .c(slope_re_s1), .d(x_im_s1), .result(turn_s<( last )>));
    <( core.name )>_two_products #(.A_BITS(BITS), .B_BITS(BITS))
        find_early (.clk(clk), .a(e_re_s1), .b(slope_re_s1), .c(e_im_s1), .d(slope_im_s1), .result(early_s<( last )>));
    <( core.name )>_delay #(.BITS(2 * BITS), .CLOCKS(<( last - 1 )>)) delay_error (.clk(clk), .in({e_im_s1, e_re_s1}), .out(late_error));
    <( core.name )>_align #(.IN_BITS(BITS), .SHIFT(FRACTION), .OUT_BITS(ADDEND_BITS)) widen_error (.in(late_error), .out(plain_error_s<( last )>));
    <( core.name )>_delay #(.BITS(2), .CLOCKS(<( last )>))
        delay_counted (.clk(clk), .in({advance_s0, counted_s0}), .out({advance_s<( last )>, counted_s<( last )>}));

    always @(posedge clk) begin
        {im_re_s<( last )>, re_re_s<( last )>} <= by_re;
        {im_im_s<( last )>, re_im_s<( last )>} <= by_im;
    end

    // ---- Sums ----

    <( core.name )>_accumulate #(.IN_BITS(ADDEND_BITS), .BITS(SUM_BITS))
<%- for name in ["signal", "error", "slope"] %>
        add_<( name )> (.clk(clk), .clear(clear), .valid(counted_s<( last )>), .addend({1'b0, <( name )>_s<( last )>}), .sum(<( name )>_sum)),
<%- endfor %>
<%- for name in ["turn", "early"] %>
        add_<( name )> (.clk(clk), .clear(clear), .valid(counted_s<( last )>), .addend(<( name )>_s<( last )>), .sum(<( name )>_sum)),
<%- endfor %>
        add_error_re (.clk(clk), .clear(clear), .valid(counted_s<( last )>), .addend(plain_error_s<( last )>[0 +: ADDEND_BITS]), .sum(error_re_sum)),
        add_error_im (.clk(clk), .clear(clear), .valid(counted_s<( last )>), .addend(plain_error_s<( last )>[ADDEND_BITS +: ADDEND_BITS]), .sum(error_im_sum));
    <( core.name )>_accumulate #(.IN_BITS(2 * BITS), .BITS(SUM_BITS))
<%- for name in ["re_re", "re_im", "im_re", "im_im"] %>
        add_<( name )> (.clk(clk), .clear(clear), .valid(counted_s<( last )>), .addend(<( name )>_s<( last )>), .sum(<( name )>_sum))<% if loop.last %>;<% else %>,<% endif %>
<%- endfor %>

    // ---- Count and peak ----

    // A compare takes a whole clock, so `peak` does not hold the sample before yet. Each sample is compared with both.
    reg [INDEX_BITS-1:0] index, index_s<( last + 1 )>;
    reg [PEAK_BITS-1:0]  signal_s<( last + 1 )>;
    reg                  counted_s<( last + 1 )>, over_peak_s<( last + 1 )>, over_last_s<( last + 1 )>, is_peak_s<( last + 2 )>;

    wire is_peak_s<( last + 1 )> = counted_s<( last + 1 )> && (is_peak_s<( last + 2 )> ? over_last_s<( last + 1 )> : over_peak_s<( last + 1 )>);

    always @(posedge clk) begin
        if (advance_s<( last )>) index <= index + 1'b1;
        if (counted_s<( last )>) counted <= counted + 1'b1;

        index_s<( last + 1 )>     <= index;
        signal_s<( last + 1 )>    <= signal_s<( last )>[PEAK_BITS-1:0];
        counted_s<( last + 1 )>   <= counted_s<( last )>;
        over_peak_s<( last + 1 )> <= signal_s<( last )>[PEAK_BITS-1:0] > peak;
        over_last_s<( last + 1 )> <= signal_s<( last )>[PEAK_BITS-1:0] > signal_s<( last + 1 )>;
        is_peak_s<( last + 2 )>   <= is_peak_s<( last + 1 )>;
        if (is_peak_s<( last + 1 )>) begin
            peak       <= signal_s<( last + 1 )>;
            peak_index <= index_s<( last + 1 )>;
        end
        if (clear) begin
            index      <= 0;
            counted    <= 0;
            peak       <= 0;
            peak_index <= 0;
        end
    end

endmodule

`default_nettype wire

