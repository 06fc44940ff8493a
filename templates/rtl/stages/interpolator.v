<%- import "macros.v" as m -%>
// Raises the sample rate <( interpolator.factor() )> times, with a half-band filter for each doubling. Latency: <( interpolator.latency() )>.
//
// The output is <( INTERPOLATED )>, which holds any peak that grows between samples. It lags by <( interpolator.look_ahead() )> of its samples.
<% call m::preamble() %>

module <( core.name )>_interpolator #(
<%- call m::product_parameters(needs.total()) %>
    parameter LANES   = <( core.port_lanes() )>,  // of the input
    parameter FACTOR  = <( interpolator.factor() )>,
    parameter IN_BITS = <( core.correction().formats.input.bits )>,
    parameter BITS    = <( INTERPOLATED.bits )>
) (
    input  wire                           clk<% call m::and_step() %>,
<%- call m::product_ports() %>
    input  wire                           advance_x1,  // the tapped lines take this beat
    input  wire [LANES*2*IN_BITS-1:0]     in,
    output wire [FACTOR*LANES*2*BITS-1:0] out
);

    // A suffix _xN means N times the input's rate.
    wire [LANES*2*BITS-1:0] beat_x1;

    genvar lane;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_widen
            <( core.name )>_align #(.IN_BITS(IN_BITS)<% call m::shift(core.correction().formats.input.format().shift_into(INTERPOLATED.clone())) %>, .OUT_BITS(BITS))
                widen (.in(in[lane*2*IN_BITS +: 2*IN_BITS]), .out(beat_x1[lane*2*BITS +: 2*BITS]));
        end
    endgenerate
<%- for filter in interpolator.filters %>
<%- let from = 1 << loop.index0 %>
<%- let name = "to_x{}"|format(2 * from) %>

    wire advance_x<( 2 * from )>;
    wire [<( 2 * from )>*LANES*2*BITS-1:0] beat_x<( 2 * from )>;

    <( core.name )>_half_band #(
        <% call m::products(needs.count(name)) %>.LANES(<% if from > 1 %><( from )> * <% endif %>LANES), .TAPS(<( filter.design.taps.len() )>), .LEVELS(<( filter.levels )>),
        .WEIGHTS({<% for tap in filter.design.taps.iter().rev() %><% if tap.is_negative() %>-<% endif %><( TAP.bits )>'d<( tap.abs() )><% if !loop.last %>, <% endif %><% endfor %>})
    ) <( name )> (
        <% call m::clock() %>, .in_advance(advance_x<( from )>), .in(beat_x<( from )>), .out_advance(advance_x<( 2 * from )>), .out(beat_x<( 2 * from )>)<% call m::share(needs.first(name), needs.count(name)) %>
    );
<%- endfor %>

    // These samples of delay make the lag of the whole core a whole number of input samples.
    localparam PADDING = <( interpolator.padding )>, OUT_LANES = FACTOR * LANES;

    /* verilator lint_off UNUSEDSIGNAL */
    wire [(OUT_LANES+PADDING)*2*BITS-1:0] window;
    /* verilator lint_on UNUSEDSIGNAL */

    <( pace.library )>_taps #(.BITS(2 * BITS), .LANES(OUT_LANES), .DEPTH(PADDING))
        pad (<% call m::clock() %>, .advance(advance_x<( interpolator.factor() )>), .beat(beat_x<( interpolator.factor() )>), .window(window));

    generate
        for (lane = 0; lane < OUT_LANES; lane = lane + 1) begin : g_out
            assign out[lane*2*BITS +: 2*BITS] = window[(OUT_LANES-1-lane+PADDING)*2*BITS +: 2*BITS];
        end
    endgenerate

endmodule

`default_nettype wire

