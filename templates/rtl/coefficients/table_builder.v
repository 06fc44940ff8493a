<%- import "macros.v" as m -%>
<%- let is_hard = core.correction().builder_multipliers > 0 -%>
// Fills the idle bank of every table from the staged coefficients: entry = sum of coefficient * envelope at that point.
//
// It takes one term of one entry a clock. A suffix _sN means N clocks after the counters.
<% call m::preamble() %>

module <( core.name )>_table_builder #(
    parameter REGION_BITS   = <( core.region_bits )>,
    parameter TERM_BITS     = <( core.term_bits )>,
    parameter NUMBER_BITS   = <( tables.number_bits )>,
    parameter INDEX_BITS    = <( tables.plan.index_bits )>,
    parameter BITS          = <( tables.plan.entry.to.bits )>
) (
    input  wire                             clk,
    input  wire                             resetn,
    input  wire                             start,
    output wire                             busy,
    output reg  [REGION_BITS+TERM_BITS-1:0] index_s1,
    input  wire <( (2 * core.correction().load.to.bits)|range )>                     coefficient_s6,

    output reg                   table_valid = 1'b0,
    output reg [NUMBER_BITS-1:0] table_number,
    output reg [REGION_BITS-1:0] table_region,
    output reg [INDEX_BITS-1:0]  table_index,
    output reg [4*BITS+1:0]      table_word
);

    localparam COEFFICIENT_BITS = <( core.correction().load.to.bits )>;
    localparam SHAPE_BITS       = <( core.correction().streams.envelope_format.fraction )>;  // envelopes are never negative
    localparam SUM_BITS         = <( tables.plan.entry.from.bits )>;
    localparam STEP_BITS        = <( tables.step_bits )>;
    localparam ROM_BITS         = <( tables.shape_address_bits )>;
    localparam PRODUCT_BITS     = COEFFICIENT_BITS + SHAPE_BITS<% if is_hard %> + 1<% endif %>;
    localparam PRODUCT_CLOCKS   = <( tables.product_clocks )>;
    localparam PLACE_BITS       = NUMBER_BITS + REGION_BITS + INDEX_BITS + 1;
    localparam LAST_TABLE       = <( tables.last_number() )>, LAST_REGION = <( core.last_region() )>;
    // The stages at which a step's operands, its product and the rounded entry are ready.
    localparam OPERANDS = 6, PRODUCT = OPERANDS + PRODUCT_CLOCKS, ENTRY = PRODUCT + <( 1 + latency::CAST )>;
    // A step is one term of one table. Bit N says that step N is its table's last.
    localparam [(1<<STEP_BITS)-1:0] LAST_OF_TABLE = <( tables.step_slots() )>'b<( tables.last_steps() )>;

    // ---- For each region, table and point: the steps of that table ----

    reg                   running = 1'b0, first_s0;
    reg [STEP_BITS-1:0]   step, first_step;
    reg [INDEX_BITS:0]    point;
    reg [NUMBER_BITS-1:0] number;
    reg [REGION_BITS-1:0] region;

    wire last_s0 = LAST_OF_TABLE[step];

    always @(posedge clk) begin
        first_s0 <= last_s0;
        step     <= step + 1'b1;
        if (last_s0 && !point[INDEX_BITS]) begin
            step  <= first_step;
            point <= point + 1'b1;
        end
        if (last_s0 && point[INDEX_BITS]) begin
            first_step <= step + 1'b1;
            number     <= number + 1'b1;
            point      <= 0;
            if (number == LAST_TABLE) begin
                step       <= 0;
                first_step <= 0;
                number     <= 0;
                region     <= region + 1'b1;
                if (region == LAST_REGION) running <= 1'b0;
            end
        end
        if (!running) begin
            step       <= 0;
            first_step <= 0;
            point      <= 0;
            number     <= 0;
            region     <= 0;
            first_s0   <= 1'b1;
            running    <= start;
        end
        if (!resetn) running <= 1'b0;
    end

    // ---- The step's coefficient, and its envelope at this point ----

    (* rom_style = "block" *)
    reg [SHAPE_BITS-1:0] shapes [0:<( tables.shape_entries() - 1 )>];

    reg  [ROM_BITS-1:0]   shape_start_s1, point_s1, shape_address_s2;
    wire [ROM_BITS-1:0]   shape_address_s4;
    reg  [SHAPE_BITS-1:0] shape_s5, shape_s6;

    always @(posedge clk) begin
        case (step)
<%- for step in tables.steps %>
            <% if loop.last %>default<% else %><( loop.index0 )><% endif %>: begin  // <( step.meaning )>
                index_s1       <= {region, <( core.term_bits )>'d<( step.term )>};
                shape_start_s1 <= <( step.shape_start )>;
            end
<%- endfor %>
        endcase
        point_s1         <= 0;
        point_s1[INDEX_BITS:0] <= point;
        shape_address_s2 <= shape_start_s1 + point_s1;
        shape_s5         <= shapes[shape_address_s4];
        shape_s6         <= shape_s5;
    end

    <( core.name )>_delay #(.BITS(ROM_BITS), .CLOCKS(2)) delay_shape_address (.clk(clk), .in(shape_address_s2), .out(shape_address_s4));

    // ---- Multiply, accumulate and round. Each entry completes the word of the one before ----

    wire [2*PRODUCT_BITS-1:0]                  product;
    wire [2*SUM_BITS-1:0]                      addend;
    reg  [SUM_BITS-1:0]                        re, im;
    wire [2*BITS-1:0]                          entry;
    reg  [2*BITS-1:0]                          previous;
    reg  [ENTRY:1]                             finished = 0;  // bit N: the last step of an entry is at stage N
    wire                                       first, unused_saturated;
    wire [NUMBER_BITS-1:0]                     entry_number;
    wire [REGION_BITS-1:0]                     entry_region;
    wire [INDEX_BITS:0]                        entry_point;

<%- if is_hard %>

    <( core.name )>_scale #(.BITS(COEFFICIENT_BITS), .FACTOR_BITS(SHAPE_BITS + 1)) multiply (
        .clk(clk), .value(coefficient_s6), .factor({1'b0, shape_s6}), .product(product)
<%- else %>

    <( core.name )>_shift_add #(.BITS(COEFFICIENT_BITS), .FACTOR_BITS(SHAPE_BITS), .LEVELS(PRODUCT_CLOCKS)) multiply (
        .clk(clk), .value(coefficient_s6), .factor(shape_s6), .result(product)
<%- endif %>
    );
    <( core.name )>_align #(.IN_BITS(PRODUCT_BITS), .OUT_BITS(SUM_BITS)) widen (.in(product), .out(addend));
    <( core.name )>_delay #(.BITS(1), .CLOCKS(PRODUCT)) delay_first (.clk(clk), .in(first_s0), .out(first));
    <( core.name )>_cast #(<% call m::cast(tables.plan.entry, 2) %>)
        round_entry (.clk(clk), .in({im, re}), .out(entry), .saturated(unused_saturated));
    <( core.name )>_delay #(.BITS(PLACE_BITS), .CLOCKS(ENTRY))
        delay_place (.clk(clk), .in({number, region, point}), .out({entry_number, entry_region, entry_point}));

    always @(posedge clk) begin
        re <= (first ? {SUM_BITS{1'b0}} : re) + addend[0 +: SUM_BITS];
        im <= (first ? {SUM_BITS{1'b0}} : im) + addend[SUM_BITS +: SUM_BITS];

        finished    <= resetn ? {finished[ENTRY-1:1], running && last_s0} : 0;
        table_valid <= resetn && finished[ENTRY] && entry_point != 0;
        if (finished[ENTRY]) previous <= entry;
        table_number <= entry_number;
        table_region <= entry_region;
        table_index  <= entry_point[INDEX_BITS-1:0] - 1'b1;
        table_word <= {{entry[2*BITS-1], entry[BITS +: BITS]} - {previous[2*BITS-1], previous[BITS +: BITS]},
                       {entry[BITS-1], entry[0 +: BITS]} - {previous[BITS-1], previous[0 +: BITS]}, previous};
    end

    reg draining;

    always @(posedge clk) draining <= resetn && (running || finished != 0);

    assign busy = start || running || draining;

    // ---- Each envelope at each point ----

    initial begin
<%- for shape in tables.shapes() %>
        shapes[<( loop.index0 )>] = <( shape.bits )>'h<( shape.hex )>;
<%- endfor %>
    end

endmodule

`default_nettype wire

