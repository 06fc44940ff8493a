<%- import "macros.v" as m -%>
// Several tables in one memory, with one interpolator. Table FIRST + K is read in clock K of each step.
//
// In that memory, the regions of each table follow those of the one before. Latency: <( schedule::table_steps(pace.clocks.clone()) )>.
<% call m::preamble() %>

module <( core.name )>_shared_tables #(
    parameter CLOCKS         = <( pace.clocks )>,
    parameter REGIONS        = <( core.correction().regions() )>,
    parameter REGION_BITS    = <( core.region_bits )>,
    parameter BANK_BITS      = <( core.bank_bits )>,
    parameter NUMBER_BITS    = <( tables.number_bits )>,
    parameter LOAD_BITS      = <( tables.load_bits )>,
    parameter MAGNITUDE_BITS = <( tables.plan.index_bits + INTERPOLATION_BITS + 1 )>,
    parameter VALUE_BITS     = <( 2 * tables.plan.value.bits )>,
    parameter [NUMBER_BITS-1:0] NUMBER = 0,  // of the memory
    parameter FIRST = 0,
    parameter COUNT = 1
) (
    input  wire                             clk, step_next,
    input  wire [LOAD_BITS-1:0]             load,     // as for a single table
    input  wire [BANK_BITS+REGION_BITS-1:0] address,  // {bank, region}
    input  wire [COUNT*MAGNITUDE_BITS-1:0]  magnitudes,
    output wire [COUNT*VALUE_BITS-1:0]      values
);

    localparam TURN_BITS = $clog2(CLOCKS), ROW_BITS = TURN_BITS + REGION_BITS;
    localparam REQUEST_BITS = ROW_BITS + MAGNITUDE_BITS;
    // In `load`, these lie below {valid, table, region}.
    localparam LOW_BITS = LOAD_BITS - 1 - NUMBER_BITS - REGION_BITS;

    wire [COUNT*REQUEST_BITS-1:0] requests;
    wire [COUNT*ROW_BITS-1:0]     first_rows;
    wire [COUNT-1:0]              is_loaded;

    genvar turn;
    generate
        for (turn = 0; turn < COUNT; turn = turn + 1) begin : g_table
            localparam OWN = FIRST + turn, FIRST_ROW = turn * REGIONS;

            assign requests[turn*REQUEST_BITS +: REQUEST_BITS] = {FIRST_ROW[ROW_BITS-1:0], magnitudes[turn*MAGNITUDE_BITS +: MAGNITUDE_BITS]};
            assign first_rows[turn*ROW_BITS +: ROW_BITS]       = FIRST_ROW[ROW_BITS-1:0];
            assign is_loaded[turn] = load[LOAD_BITS-1 -: 1+NUMBER_BITS] == {1'b1, OWN[NUMBER_BITS-1:0]};
        end
    endgenerate

    reg  [ROW_BITS-1:0] first_loaded_row;
    wire [ROW_BITS-1:0] loaded_row = first_loaded_row + {{TURN_BITS{1'b0}}, load[LOW_BITS +: REGION_BITS]};
    integer             each;

    always @(posedge clk)
        for (each = 0; each < COUNT; each = each + 1)
            if (is_loaded[each]) first_loaded_row <= first_rows[each*ROW_BITS +: ROW_BITS];

    wire [REQUEST_BITS-1:0] request;
    wire [VALUE_BITS-1:0]   value;
    reg  [BANK_BITS-1:0]    bank;
    reg  [REGION_BITS-1:0]  region;
    wire [ROW_BITS-1:0]     row = request[MAGNITUDE_BITS +: ROW_BITS] + {{TURN_BITS{1'b0}}, region};

    always @(posedge clk) {bank, region} <= address;

    <( core.name )>_turns #(
        .CLOCKS(CLOCKS), .USERS(COUNT), .REQUEST_BITS(REQUEST_BITS), .RESULT_BITS(VALUE_BITS), .UNIT_CLOCKS(<( schedule::TABLE )>), .STEPS(<( schedule::table_steps(pace.clocks.clone()) )>)
    ) turns (.clk(clk), .step_next(step_next), .requests(requests), .results(values), .to_unit(request), .from_unit(value));
    <( core.name )>_table #(.NUMBER(NUMBER), .REGIONS(COUNT * REGIONS), .REGION_BITS(ROW_BITS)) all_tables (
        .clk(clk), .load({|is_loaded, NUMBER, loaded_row, load[0 +: LOW_BITS]}),
        .address_s0({bank, row}), .magnitude_s0(request[0 +: MAGNITUDE_BITS]), .value(value)
    );

endmodule

`default_nettype wire

