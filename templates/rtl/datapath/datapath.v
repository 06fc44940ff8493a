<%- import "macros.v" as m -%>
<%- let at = core.schedule -%>
// The main path. It never stalls: a valid bit travels beside the data, and only the tapped lines wait for it.
//
// A suffix _sN means N clocks after the input register. Latency: <( at.output )>.
<% call m::preamble() %>

module <( core.name )>_datapath #(
    parameter LANES = <( core.lanes )>
) (
    input  wire clk,
    input  wire resetn,

    input  wire valid_s0,
    input  wire advance_s0,  // valid, or zeros that clear the tapped lines
    input  wire last_s0,
    input  wire bypass_s0,
    input  wire [<( core.bank_bits )>-1:0] bank_s0,
    input  wire [LANES*<( basis.input_bits )>-1:0] x_s0,

    input  wire load_valid,
    input  wire [<( core.term_bits )>-1:0] load_term,
    input  wire [<( core.bank_bits )>-1:0] load_bank,
    input  wire [<( core.region_bits )>-1:0] load_region,
    input  wire [2*<( core.plan.load.to.bits )>-1:0] load_coefficient,
<%- if let Some(tables) = core.tables() %>
    input  wire [<( tables.load_bits )>-1:0] load_table,
<%- endif %>
<%- if !core.edges.is_empty() %>
    input  wire [<( core.edges.len() )>*<( core.power_bits )>-1:0] load_edges,
<%- endif %>
<%- if core.engine.is_some() %>

    input  wire                mark_s0,
    output wire                mark,
    output wire                excess_valid,
    output wire                excess_mark,
    output wire [LANES*32-1:0] excess,
<%- endif %>

    output wire                valid,
    output wire                last,
    output wire [LANES*32-1:0] y,
    output wire [LANES-1:0]    saturated
);

    localparam LATENCY     = <( at.output )>;
    localparam BANK_BITS   = <( core.bank_bits )>;
    localparam OUTPUT_BITS = <( core.plan.formats.output.bits )>;

    reg [LATENCY:1] valid_q;

    always @(posedge clk) valid_q <= resetn ? {valid_q[LATENCY-1:1], valid_s0} : {LATENCY{1'b0}};

    assign valid = valid_q[LATENCY];
<%- if core.engine.is_some() %>

    <( core.name )>_delay #(.BITS(1), .CLOCKS(LATENCY)) delay_mark (.clk(clk), .in(mark_s0), .out(mark));
    <( core.name )>_delay #(.BITS(2), .CLOCKS(3)) delay_excess (.clk(clk), .in({valid, mark}), .out({excess_valid, excess_mark}));
<%- endif %>

    // The bank and the bypass travel with their beat, so no output mixes old and new.
    wire [BANK_BITS-1:0] bank_s3, bank_s<( schedule::REGION_STAGE )>;
    wire                 bypass_s<( at.inject )>;

    <( core.name )>_delay #(.BITS(1), .CLOCKS(LATENCY)) delay_last (.clk(clk), .in(last_s0), .out(last));
    <( core.name )>_delay #(.BITS(1), .CLOCKS(<( at.inject )>)) delay_bypass (.clk(clk), .in(bypass_s0), .out(bypass_s<( at.inject )>));
    <( core.name )>_delay #(.BITS(BANK_BITS), .CLOCKS(3)) delay_bank_s3 (.clk(clk), .in(bank_s0), .out(bank_s3));
    <( core.name )>_delay #(.BITS(BANK_BITS), .CLOCKS(<( schedule::REGION_STAGE )> - 3)) delay_bank (.clk(clk), .in(bank_s3), .out(bank_s<( schedule::REGION_STAGE )>));
<%- if !core.edges.is_empty() %>

    wire [<( core.edges.len() )>*<( core.power_bits )>-1:0] edges_s<( latency::POWER )>;

    <( core.name )>_bank_memory #(
        .BITS(<( core.edges.len() )> * <( core.power_bits )>), .ADDRESS_BITS(BANK_BITS), .ENTRIES(1),
        .CONTENTS(<% call m::literals(core.edges) %>)
    ) edge_banks (
        .clk(clk), .write(load_valid), .write_address(load_bank), .write_data(load_edges),
        .address(bank_s3), .data(edges_s<( latency::POWER )>)
    );
<%- endif %>
<% for line in basis.exported() %>
    wire [(LANES+<( line.depth )>)*<( line.bits )>-1:0] <( line.window )>;
<%- endfor %>

    <( core.name )>_basis #(.LANES(LANES)) basis (
        .clk(clk), .advance_s0(advance_s0), .x_s0(x_s0)
<%- for line in basis.exported() %>,
        .<( line.window )>(<( line.window )>)
<%- endfor %>
    );

    genvar lane;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            // Where this lane's newest sample lies in a tapped line.
            localparam NOW = LANES - 1 - lane;

            wire [OUTPUT_BITS-1:0] i, q;

            <( core.name )>_lane predistort (
                .clk(clk),
                .load_valid(load_valid), .load_term(load_term), .load_address({load_bank, load_region}),
                .load_coefficient(load_coefficient),<% if core.plan.tables.is_some() %> .load_table(load_table),<% endif %>
                .bank_s<( schedule::REGION_STAGE )>(bank_s<( schedule::REGION_STAGE )>), .bypass_s<( at.inject )>(bypass_s<( at.inject )>),
<%- if !core.edges.is_empty() %> .edges_s<( latency::POWER )>(edges_s<( latency::POWER )>),<% endif %>
<%- for line in basis.exported() %>
                .<( line.window )>(<( line.window )>[NOW*<( line.bits )> +: (1+<( line.depth )>)*<( line.bits )>]),
<%- endfor %>
                .y_s<( at.output )>({q, i}), <% if core.engine.is_some() %>.excess(excess[lane*32 +: 32]), <% endif %>.saturated_s<( at.output )>(saturated[lane])
            );
<% if core.output_padding() > 0 %>
            assign y[lane*32 +: 32] = {q, <( core.output_padding() )>'d0, i, <( core.output_padding() )>'d0};
<%- else %>
            assign y[lane*32 +: 32] = {q, i};
<%- endif %>
        end
    endgenerate

endmodule

`default_nettype wire

