<%- import "macros.v" as m -%>
// A complex FIR filter that undoes the feedback path's ripple. Latency: <( engine.schedule.replay.equalised - engine.schedule.replay.corrected )>.
<% call m::preamble() %>

module <( core.name )>_equaliser #(
<%- call m::product_parameters(engine.plan.equaliser.len() * engine.plan.complex_blocks()) %>
    parameter TAPS     = <( engine.plan.equaliser.len() )>,
    parameter BITS     = <( formats::ERROR.bits )>,  // of each part of a sample
    parameter TAP_BITS = <( formats::FILTER_TAP.bits )>   // <( formats::FILTER_TAP )>
) (
    input  wire                       clk<% call m::and_step() %>,
<%- call m::product_ports() %>
    input  wire [TAPS*2*TAP_BITS-1:0] weights,  // tap 0 lowest
    input  wire                       advance,
    input  wire [2*BITS-1:0]          in,
    output wire [2*BITS-1:0]          out
);

    localparam PRODUCT_BITS = BITS + TAP_BITS + 1, LEVELS = $clog2(TAPS)<% if pace.is_folded() %>, EACH = PRODUCTS / TAPS<% endif %>;

    wire [TAPS*2*BITS-1:0]             window;
    wire [TAPS*2*PRODUCT_BITS-1:0]     weighted;
    wire [2*(PRODUCT_BITS+LEVELS)-1:0] exact;
    wire                               unused_saturated;

    <( pace.library )>_taps #(.BITS(2 * BITS), .LANES(1), .DEPTH(TAPS - 1)) taps (<% call m::clock() %>, .advance(advance), .beat(in), .window(window));

    genvar tap;
    generate
        for (tap = 0; tap < TAPS; tap = tap + 1) begin : g_tap
            <( pace.library )>_complex_multiply #(<% call m::products("EACH") %>.A_BITS(BITS), .B_BITS(TAP_BITS), .MULTIPLIERS(<( engine.complex_multipliers )>)) weigh (
                <% call m::clock() %>, .a(window[tap*2*BITS +: 2*BITS]), .b(weights[tap*2*TAP_BITS +: 2*TAP_BITS]),
                .product(weighted[tap*2*PRODUCT_BITS +: 2*PRODUCT_BITS])<% call m::share("tap*EACH", "EACH") %>
            );
        end
    endgenerate

    <( pace.library )>_sum #(.COUNT(TAPS), .BITS(PRODUCT_BITS), .LEVELS(LEVELS)) add_taps (<% call m::clock() %>, .values(weighted), .total(exact));
    <( pace.library )>_cast #(<% call m::cast(engine.plan.equalised, 2) %>)
        round (<% call m::clock() %>, .in(exact), .out(out), .saturated(unused_saturated));

endmodule

`default_nettype wire

