<%- import "macros.v" as m -%>
// Rounds the staged words to coefficients and writes them into the idle bank, one a clock.
<%- if core.correction().tables.is_some() %>
// Then it has the tables built.
<%- endif %>
<% call m::preamble() %>

module <( core.name )>_loader #(
    parameter REGION_BITS = <( core.region_bits )>,
    parameter TERM_BITS   = <( core.term_bits )>,
    parameter WORD_BITS   = <( WORD_BITS )>,
    parameter BITS        = <( core.correction().load.to.bits )>
) (
    input  wire                             clk,
    input  wire                             resetn,
    input  wire                             start,
    output wire                             busy,
    output wire [REGION_BITS+TERM_BITS-1:0] index_s0,
    input  wire [2*WORD_BITS-1:0]           word_s3,

<%- if let Some(tables) = core.tables() %>
    input  wire <( core.bank_bits|range )>           bank,
    output wire <( tables.load_bits|range )>           load_table,
<%- endif %>
    output reg                    load_valid = 1'b0,
    output reg  [REGION_BITS-1:0] load_region,
    output reg  [TERM_BITS-1:0]   load_term,
    output reg  [2*BITS-1:0]      load_coefficient
);

    localparam ROUNDED = <( 3 + latency::CAST )>;  // the stage at which a coefficient is ready

    reg  [ROUNDED:1]                 valid = 0;
    wire [REGION_BITS+TERM_BITS-1:0] index_s5;
    wire [2*BITS-1:0]                coefficient_s5;
    wire                             unused_saturated;
    wire                             walking;
    wire [REGION_BITS+TERM_BITS-1:0] walk_index;

    <( core.name )>_walk walk (.clk(clk), .resetn(resetn), .start(start), .valid(walking), .index(walk_index));
    <( core.name )>_delay #(.BITS(REGION_BITS + TERM_BITS), .CLOCKS(ROUNDED)) delay_index (.clk(clk), .in(walk_index), .out(index_s5));
    <( core.name )>_cast #(<% call m::cast(core.correction().load, 2) %>)
        round_word (.clk(clk), .in(word_s3), .out(coefficient_s5), .saturated(unused_saturated));

    always @(posedge clk) begin
        valid            <= resetn ? {valid[ROUNDED-1:1], walking} : {ROUNDED{1'b0}};
        load_valid       <= resetn && valid[ROUNDED];
        load_region      <= index_s5[TERM_BITS +: REGION_BITS];
        load_term        <= index_s5[0 +: TERM_BITS];
        load_coefficient <= coefficient_s5;
    end
<% if let Some(tables) = core.tables() %>
    wire                             building, table_valid;
    wire [REGION_BITS+TERM_BITS-1:0] build_index;
    wire <( tables.number_bits|range )>                     table_number;
    wire [REGION_BITS-1:0]           table_region;
    wire <( tables.plan.index_bits|range )>                     table_index;
    wire <( tables.plan.word_bits()|range )>                     table_word;

    <( core.name )>_table_builder builder (
        .clk(clk), .resetn(resetn), .start(valid[1] && !walking), .busy(building),
        .index_s1(build_index), .coefficient_s6(coefficient_s5),
        .table_valid(table_valid), .table_number(table_number), .table_region(table_region),
        .table_index(table_index), .table_word(table_word)
    );

    assign busy       = walking || building;
    assign index_s0   = walking ? walk_index : build_index;
    assign load_table = {table_valid, table_number, table_region, bank, table_index, table_word};
<%- else %>
    assign busy     = walking;
    assign index_s0 = walk_index;
<%- endif %>

endmodule

`default_nettype wire

