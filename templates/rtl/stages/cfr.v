<%- import "macros.v" as m -%>
// Crest factor reduction: <( cfr.passes.len() )> pass<( cfr.passes.len()|pluralize("", "es") )> of peak cancellation, and a clip for what is left. Latency: <( cfr.latency() )>.
//
// A sample leaves <( cfr.design.lag() )> samples later than its beat does, since each pulse begins before its peak.
<% call m::preamble() %>

module <( core.name )>_cfr #(
<%- call m::product_parameters(needs.total()) %>
    parameter LANES     = <( core.lanes )>,
    parameter BITS      = <( cfr.exit.to.bits )>,  // of I and of Q, as they come and go
    parameter PART_BITS = <( PORT.bits )>,  // the same inside, <( PORT )>
    parameter TAP_BITS  = <( cfr.tap_bits() )>
) (
    input  wire clk<% call m::and_step() %>,
<%- call m::product_ports() %>
    input  wire resetn,

    input  wire [PART_BITS-1:0]   threshold,
    input  wire                   tap_write,
    input  wire [TAP_BITS-1:0]    tap_index,
    input  wire [2*PART_BITS-1:0] tap_value,

    input  wire                    in_valid,
    input  wire [LANES*2*BITS-1:0] in,
    output reg  [LANES*2*BITS-1:0] out,      // zero unless valid
    output wire                    missed,   // the last pass had no generator for a peak
    output reg  [LANES-1:0]        clipped
);
<%- call m::own_step() %>

    localparam PASSES       = <( cfr.passes.len() )>;
    localparam MARGIN_SHIFT = <( MARGIN_SHIFT )>;
    localparam CLIP_CLOCKS  = <( stage::CLIP_CLOCKS )>;

    // Peaks are taken a little below the threshold, so that the tails of other pulses do not lift them over it.
    reg [PART_BITS-1:0] aim;

    <% call m::always_with_reset() %> aim <= threshold - (threshold >> MARGIN_SHIFT);

    // ---- The passes. Entry p is what enters pass p ----

    wire [PASSES:0]              valids;
    wire [LANES*2*PART_BITS-1:0] beats [0:PASSES];
    wire [LANES*2*PART_BITS-1:0] widened;
<%- if cfr.passes.len() > 1 %>
    wire [PASSES-2:0]            unused_missed;  // a later pass finds these peaks again
<%- endif %>

    assign valids[0] = in_valid;
    assign beats[0]  = widened;
<% for pass in cfr.passes %>
<%- let name = "pass{}"|format(loop.index0) %>
    <( core.name )>_cfr_pass #(<% call m::products(needs.count(name)) %>.GENERATORS(<( pass.generators )>), .LEVELS(<( pass.levels )>)) pass<( loop.index0 )> (
        <% call m::clock() %>, .resetn(resetn), .aim(aim), .tap_write(tap_write), .tap_index(tap_index), .tap_value(tap_value),
        .valid_s0(valids[<( loop.index0 )>]), .beat_s0(beats[<( loop.index0 )>]), .out_valid(valids[<( loop.index )>]), .out(beats[<( loop.index )>]), .missed(<% if loop.last %>missed<% else %>unused_missed[<( loop.index0 )>]<% endif %>)<% call m::share(needs.first(name), needs.count(name)) %>
    );
<%- endfor %>

    // ---- The clip ----

    reg  [CLIP_CLOCKS:1]    clip_valid;
    wire [LANES*2*BITS-1:0] limited;
    wire [LANES-1:0]        scaled_down;

    genvar lane;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            <( core.name )>_align #(.IN_BITS(BITS), .SHIFT(PART_BITS - BITS), .OUT_BITS(PART_BITS))
                widen (.in(in[lane*2*BITS +: 2*BITS]), .out(widened[lane*2*PART_BITS +: 2*PART_BITS]));
            <( core.name )>_cfr_clip clip (
                <% call m::clock() %>, .threshold(threshold), .in(beats[PASSES][lane*2*PART_BITS +: 2*PART_BITS]),
                .out(limited[lane*2*BITS +: 2*BITS]), .clipped(scaled_down[lane])<% call m::share(needs.first("clip"), needs.count("clip")) %>
            );
        end
    endgenerate

    <% call m::always_with_reset() %> begin
        clip_valid <= resetn ? {clip_valid[CLIP_CLOCKS-1:1], valids[PASSES]} : {CLIP_CLOCKS{1'b0}};
        out        <= clip_valid[CLIP_CLOCKS] ? limited : {(LANES*2*BITS){1'b0}};
        clipped    <= resetn && clip_valid[CLIP_CLOCKS] ? scaled_down : {LANES{1'b0}};
    end

endmodule

`default_nettype wire

