<%- import "macros.v" as m -%>
// The fractional delay: a weighted sum of <( formats::FILTER_TAPS )> samples, less a DC, as <( engine.plan.filtered().to )>. Latency: <( engine.schedule.replay.filtered )> <( pace.unit() )>s.
<% call m::preamble() %>

module <( core.name )>_filter #(
    parameter TAPS      = <( formats::FILTER_TAPS )>,
    parameter PART_BITS = <( PORT.bits )>,  // of I and of Q at a port
    parameter TAP_BITS  = <( formats::FILTER_TAP.bits )>,  // <( formats::FILTER_TAP )>
    parameter BITS      = <( engine.plan.filtered().to.bits )>
) (
    input  wire                        clk<% call m::and_step() %>,
<%- call m::turn_port() %>
    input  wire [TAPS*TAP_BITS-1:0]    weights,  // tap 0 lowest
    input  wire [TAPS*2*PART_BITS-1:0] samples,  // likewise
    input  wire [2*PART_BITS-1:0]      dc,
    output wire [2*BITS-1:0]           filtered
);

    localparam TAP_FRACTION  = <( formats::FILTER_TAP.fraction )>;
    localparam WEIGHTED_BITS = PART_BITS + TAP_BITS, LEVELS = $clog2(TAPS + 1);

    wire unused_saturated;
<%- if pace.is_folded() %>

    // The two parts of each tap take turns on one multiplier. The DC is one more tap, with a weight of -1.
    localparam [TAP_BITS-1:0] MINUS_ONE = {TAP_BITS{1'b1}} << TAP_FRACTION;
    localparam LAST_TURN = 2 * TAPS + 1;
    // Clocks from a turn to its product, and to its rounded sum.
    localparam PRODUCT = <( 1 + latency::MULTIPLY )>, ROUNDED = PRODUCT + <( 1 + latency::CAST )>;

    wire [PART_BITS-1:0] parts [0:(2<<LEVELS)-1];
    wire [TAP_BITS-1:0]  taps  [0:(1<<LEVELS)-1];

    genvar tap;
    generate
        for (tap = 0; tap < 1 << LEVELS; tap = tap + 1) begin : g_tap
            if (tap < TAPS) begin : g_sample
                assign {parts[2*tap+1], parts[2*tap]} = samples[tap*2*PART_BITS +: 2*PART_BITS];
                assign taps[tap] = weights[tap*TAP_BITS +: TAP_BITS];
            end else begin : g_dc
                assign {parts[2*tap+1], parts[2*tap]} = dc;
                assign taps[tap] = MINUS_ONE;
            end
        end
    endgenerate

    reg  [PART_BITS-1:0]            part;
    reg  [TAP_BITS-1:0]             weight;
    wire [WEIGHTED_BITS-1:0]        product;
    reg  [WEIGHTED_BITS+LEVELS-1:0] newer, older;  // the sums of the two parts change places in each clock
    wire [BITS-1:0]                 rounded;
    reg  [BITS-1:0]                 rounded_re;
    reg  [2*BITS-1:0]               result;
    reg  [PRODUCT-1:1]              beginning;
    reg  [ROUNDED:1]                ending;

    always @(posedge clk) begin
        part       <= parts[turn[LEVELS:0]];
        weight     <= taps[turn[LEVELS:1]];
        beginning  <= {beginning[PRODUCT-2:1], turn < 2};
        ending     <= {ending[ROUNDED-1:1], turn == LAST_TURN};
        older      <= beginning[PRODUCT-1] ? 0 : newer;
        newer      <= older + {{LEVELS{product[WEIGHTED_BITS-1]}}, product};
        rounded_re <= rounded;
        if (ending[ROUNDED]) result <= {rounded, rounded_re};
    end

    <( core.name )>_multiply #(.A_BITS(PART_BITS), .B_BITS(TAP_BITS)) weigh (.clk(clk), .a(part), .b(weight), .product(product));
    <( core.name )>_cast #(<% call m::cast(engine.plan.filtered(), 1) %>)
        round (.clk(clk), .in(newer), .out(rounded), .saturated(unused_saturated));
    <( pace.library )>_delay #(.BITS(2 * BITS), .CLOCKS(<( engine.schedule.replay.filtered )> - (LAST_TURN + ROUNDED + 1) / <( pace.clocks )>))
        line_up (<% call m::clock() %>, .in(result), .out(filtered));
<%- else %>

    wire [TAPS*2*WEIGHTED_BITS-1:0]     weighted;
    wire [2*WEIGHTED_BITS-1:0]          wide_dc;
    reg  [WEIGHTED_BITS-1:0]            less_dc_re, less_dc_im;
    wire [2*(WEIGHTED_BITS+LEVELS)-1:0] exact;

    genvar tap;
    generate
        for (tap = 0; tap < TAPS; tap = tap + 1) begin : g_tap
            <( core.name )>_scale #(.BITS(PART_BITS), .FACTOR_BITS(TAP_BITS)) weigh (
                .clk(clk), .value(samples[tap*2*PART_BITS +: 2*PART_BITS]), .factor(weights[tap*TAP_BITS +: TAP_BITS]),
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
        add_taps (.clk(clk), .values({less_dc_im, less_dc_re, weighted}), .total(exact));
    <( core.name )>_cast #(<% call m::cast(engine.plan.filtered(), 2) %>)
        round (.clk(clk), .in(exact), .out(filtered), .saturated(unused_saturated));
<%- endif %>

endmodule

`default_nettype wire

