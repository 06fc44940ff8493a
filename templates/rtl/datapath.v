<%- import "macros.v" as m -%>
// The stages between the <% if core.has_cfr() %>crest factor reduction<% else %>intake<% endif %> and the queue. They never stall: a valid bit travels beside the data, and only the
// tapped lines wait for it.
//
// A suffix _sN means N clocks after the input register. Latency: <( chain.last().end )>.
<% call m::preamble() %>

module <( core.name )>_datapath #(
    parameter LANES     = <( core.lanes )>,
    parameter PART_BITS = <( PORT.bits )>  // of I and of Q at a port
) (
    input  wire clk,
    input  wire resetn,

    input  wire valid_s0,
    input  wire advance_s0,  // valid, or zeros that clear the tapped lines
    input  wire last_s0,
    input  wire bypass_s0,
    input  wire [<( core.bank_bits )>-1:0] bank_s0,
    input  wire [LANES*2*<( core.correction().formats.input.bits )>-1:0] intake_s0,

    input  wire load_valid,
    input  wire [<( core.term_bits )>-1:0] load_term,
    input  wire [<( core.bank_bits )>-1:0] load_bank,
    input  wire [<( core.region_bits )>-1:0] load_region,
    input  wire [2*<( core.correction().load.to.bits )>-1:0] load_coefficient,
<%- if let Some(tables) = core.tables() %>
    input  wire [<( tables.load_bits )>-1:0] load_table,
<%- endif %>
<%- if !core.edges.is_empty() %>
    input  wire [<( core.edges.len() )>*<( core.power_bits )>-1:0] load_edges,
<%- endif %>
<%- if core.engine.is_some() %>

    input  wire [1:0]          tag_s0,  // the engine's, with its mark lowest
    output wire [1:0]          tag,
    output wire                excess_valid,
    output wire                excess_mark,
    output wire [LANES*2*PART_BITS-1:0] excess,
<%- endif %>
<%- if core.records_slow() %>
    output wire                slow_valid,
    output wire                slow_mark,
    output wire [<( core.slow_bits() - 1 )>:0] slow,
<%- endif %>

    output wire                valid,
    output wire                last,
    output wire [LANES*2*PART_BITS-1:0] y,
    output wire [LANES-1:0]    saturated
);

    localparam LATENCY     = <( chain.last().end )>;
    localparam OUTPUT_BITS = <( chain.last().format.bits )>;

    reg [LATENCY:1] valid_q;

    always @(posedge clk) valid_q <= resetn ? {valid_q[LATENCY-1:1], valid_s0} : {LATENCY{1'b0}};

    assign valid = valid_q[LATENCY];

    <( core.name )>_delay #(.BITS(1), .CLOCKS(LATENCY)) delay_last (.clk(clk), .in(last_s0), .out(last));
<%- if core.engine.is_some() %>
    <( core.name )>_delay #(.BITS(2), .CLOCKS(LATENCY)) delay_tag (.clk(clk), .in(tag_s0), .out(tag));
    <( core.name )>_delay #(.BITS(2), .CLOCKS(<( Limiter::EXCESS_CLOCKS )>)) delay_excess (.clk(clk), .in({valid, tag[0]}), .out({excess_valid, excess_mark}));
<%- endif %>
<%- if core.records_slow() %>
    <( core.name )>_delay #(.BITS(1), .CLOCKS(<( SLOW_STAGE )>)) delay_slow_mark (.clk(clk), .in(tag_s0[0]), .out(slow_mark));

    assign slow_valid = valid_q[<( SLOW_STAGE )>];
<%- endif %>
<%- for link in chain.pipeline %>

    // ---- The <( link.name )>, from stage <( link.start )> to stage <( link.end )> ----

    wire [LANES*2*<( link.format.bits )>-1:0] <( link.output )>;  // <( link.format )>
    wire [LANES-1:0] <( link.name )>_saturated, saturated_s<( link.end )>;

<( link.instance )>
<% if loop.first %>
    assign saturated_s<( link.end )> = <( link.name )>_saturated;
<%- else %>
    wire [LANES-1:0] saturated_before_<( link.name )>;

    <( core.name )>_delay #(.BITS(LANES), .CLOCKS(<( link.end - link.start )>))
        delay_past_<( link.name )> (.clk(clk), .in(saturated_s<( link.start )>), .out(saturated_before_<( link.name )>));

    assign saturated_s<( link.end )> = saturated_before_<( link.name )> | <( link.name )>_saturated;
<%- endif %>
<%- endfor %>

    // ---- Each part of the result is left-justified in its field of the port ----

    genvar field;
    generate
        for (field = 0; field < 2 * LANES; field = field + 1) begin : g_field
<%- if chain.output_padding() > 0 %>
            assign y[field*PART_BITS +: PART_BITS] = {<( chain.last().output )>[field*OUTPUT_BITS +: OUTPUT_BITS], <( chain.output_padding() )>'d0};
<%- else %>
            assign y[field*PART_BITS +: PART_BITS] = <( chain.last().output )>[field*OUTPUT_BITS +: OUTPUT_BITS];
<%- endif %>
        end
    endgenerate

    assign saturated = saturated_s<( chain.last().end )>;

endmodule

`default_nettype wire

