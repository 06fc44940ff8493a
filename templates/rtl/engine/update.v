<%- import "macros.v" as m -%>
<%- let at = engine.schedule.update -%>
<%- let read = schedule::MEMORY -%>
// The two halves of an update: zeta = W g by rows, and later coefficients -= step * W^H zeta by columns.
//
// One complex multiplier serves both. A suffix _sN means N clocks after the sweep.
<% call m::preamble() %>

module <( core.name )>_update #(
    parameter REGIONS        = <( core.correction().regions() )>,
    parameter REGION_BITS    = <( core.region_bits )>,
    parameter TERM_BITS      = <( core.term_bits )>,
    parameter SET_BITS       = <( engine.plan.widths.set )>,
    parameter ADDRESS_BITS   = <( engine.whitening_bits )>,
    parameter BITS           = <( formats::GRADIENT.bits )>,  // of each part of g, and of zeta as it is kept
    parameter MANTISSA_BITS  = <( formats::MANTISSA.bits )>,
    parameter EXPONENT_BITS  = <( formats::EXPONENT_BITS )>,
    parameter WORD_BITS      = <( engine.plan.word.to.bits )>,
    parameter STEP_BITS      = <( formats::STEP.bits )>,
    parameter THRESHOLD_BITS = <( formats::ZETA_POWER_BITS )>,
    parameter POWER_SUM_BITS = <( engine.plan.widths.zeta_sum )>,
    parameter COUNT_BITS     = <( engine.plan.coding(Port::ActiveTerms).bits )>
) (
    input  wire               clk,
    input  wire               resetn,
    input  wire               start_rows,
    input  wire               start_columns,
    output wire               busy,
    input  wire [REGIONS-1:0] enough_samples,

    output wire [REGION_BITS+TERM_BITS-1:0]         gradient_index_s0,
    input  wire [2*BITS-1:0]                        gradient_s<( read )>,
    output wire [ADDRESS_BITS-1:0]                  whitening_address_s0,
    input  wire [EXPONENT_BITS+2*MANTISSA_BITS-1:0] whitening_s<( read )>,

    input  wire [SET_BITS-1:0]       set,
    input  wire                      side,
    input  wire                      afresh,
    input  wire [THRESHOLD_BITS-1:0] zeta_threshold,
    output wire [POWER_SUM_BITS-1:0] explained,
    output wire [POWER_SUM_BITS-1:0] agreement,
    output wire [COUNT_BITS-1:0]     active_terms,

    input  wire [STEP_BITS-1:0]             block_step,
    input  wire                             pulling,
    output wire [REGION_BITS+TERM_BITS-1:0] read_index,
    input  wire [2*WORD_BITS-1:0]           word,       // <( schedule::STORE )> clocks after `read_index`
    input  wire [2*WORD_BITS-1:0]           committed,
    output wire [REGION_BITS+TERM_BITS-1:0] write_index,
    output wire                             visited,
    output wire                             moved,
    output wire [2*WORD_BITS-1:0]           old_word,
    output wire [2*WORD_BITS-1:0]           new_word
);

    localparam SUM_BITS     = <( formats::ROW.bits )>;
    localparam CUT          = <( formats::PRODUCT_CUT )>;  // low bits of each product that are not summed
    localparam PRODUCT_BITS = BITS + MANTISSA_BITS + 1;
    localparam INDEX_BITS   = REGION_BITS + TERM_BITS;
    localparam SUM_STAGE    = <( at.sum )>;

    wire                     by_columns, valid_s0, first_s0, last_s0, first_s<( at.product )>, has_samples_s<( at.sum )>;
    wire [REGION_BITS-1:0]   region_s0;
    wire [TERM_BITS-1:0]     outer_s0, inner_s0;
    wire [INDEX_BITS-1:0]    index_s<( at.sum )>;
    wire [EXPONENT_BITS-1:0] exponent_s<( at.sum )>;
    reg  [SUM_STAGE:1]       finished = 0;  // bit N: a whole sum is at stage N
    reg                      has_samples_s1;
    integer                  region;

    <( core.name )>_sweep sweep (
        .clk(clk), .resetn(resetn), .start_rows(start_rows), .start_columns(start_columns), .busy(busy),
        .by_columns(by_columns), .region(region_s0), .valid(valid_s0), .first(first_s0), .last(last_s0),
        .outer(outer_s0), .inner(inner_s0), .address(whitening_address_s0)
    );

    assign gradient_index_s0 = {region_s0, inner_s0};
    assign read_index        = index_s<( at.sum )>;

    always @(posedge clk) begin
        finished <= resetn ? {finished[SUM_STAGE-1:1], valid_s0 && last_s0} : {SUM_STAGE{1'b0}};
        for (region = 0; region < REGIONS; region = region + 1)
            if (region_s0 == region[REGION_BITS-1:0]) has_samples_s1 <= enough_samples[region];
    end

    <( core.name )>_delay #(.BITS(1), .CLOCKS(<( at.product )>)) delay_first (.clk(clk), .in(first_s0), .out(first_s<( at.product )>));
    <( core.name )>_delay #(.BITS(1), .CLOCKS(SUM_STAGE - 1)) delay_has_samples (.clk(clk), .in(has_samples_s1), .out(has_samples_s<( at.sum )>));
    <( core.name )>_delay #(.BITS(INDEX_BITS), .CLOCKS(SUM_STAGE)) delay_index (.clk(clk), .in({region_s0, outer_s0}), .out(index_s<( at.sum )>));
    <( core.name )>_delay #(.BITS(EXPONENT_BITS), .CLOCKS(<( at.sum - read )>))
        delay_exponent (.clk(clk), .in(whitening_s<( read )>[2*MANTISSA_BITS +: EXPONENT_BITS]), .out(exponent_s<( at.sum )>));

    // ---- Multiply and accumulate. Swapping the parts of zeta, and of the sum, multiplies by conj(W) ----

    wire [BITS-1:0]            zeta_re_s<( read )>, zeta_im_s<( read )>;
    reg  [2*BITS-1:0]          operand_s<( read + 1 )>;
    reg  [2*MANTISSA_BITS-1:0] mantissa_s<( read + 1 )>;
    /* verilator lint_off UNUSEDSIGNAL */
    wire [PRODUCT_BITS-1:0] product_re, product_im;
    /* verilator lint_on UNUSEDSIGNAL */
    wire [SUM_BITS-1:0] addend_re_s<( at.product )>, addend_im_s<( at.product )>;
    reg  [SUM_BITS-1:0] re_s<( at.sum )>, im_s<( at.sum )>;

    <( core.name )>_complex_multiply #(.A_BITS(BITS), .B_BITS(MANTISSA_BITS), .MULTIPLIERS(4))
        multiply (.clk(clk), .a(operand_s<( read + 1 )>), .b(mantissa_s<( read + 1 )>), .product({product_im, product_re}));
    <( core.name )>_align #(.IN_BITS(PRODUCT_BITS - CUT), .OUT_BITS(SUM_BITS))
        widen (.in({product_im[PRODUCT_BITS-1:CUT], product_re[PRODUCT_BITS-1:CUT]}), .out({addend_im_s<( at.product )>, addend_re_s<( at.product )>}));

    always @(posedge clk) begin
        operand_s<( read + 1 )>  <= by_columns ? {zeta_re_s<( read )>, zeta_im_s<( read )>} : gradient_s<( read )>;
        mantissa_s<( read + 1 )> <= whitening_s<( read )>[0 +: 2*MANTISSA_BITS];
        re_s<( at.sum )>       <= (first_s<( at.product )> ? {SUM_BITS{1'b0}} : re_s<( at.sum )>) + addend_re_s<( at.product )>;
        im_s<( at.sum )>       <= (first_s<( at.product )> ? {SUM_BITS{1'b0}} : im_s<( at.sum )>) + addend_im_s<( at.product )>;
    end

    // ---- What becomes of a row, and of a column ----

    <( core.name )>_zeta rows (
        .clk(clk), .resetn(resetn), .clear(start_rows), .set(set), .side(side), .afresh(afresh), .threshold(zeta_threshold),
        .valid_s0(finished[SUM_STAGE] && !by_columns), .index_s0(index_s<( at.sum )>), .has_samples_s0(has_samples_s<( at.sum )>),
        .sum_s0({im_s<( at.sum )>, re_s<( at.sum )>}), .exponent_s0(exponent_s<( at.sum )>),
        .explained(explained), .agreement(agreement), .active_terms(active_terms),
        .read_index(gradient_index_s0), .zeta({zeta_im_s<( read )>, zeta_re_s<( read )>})
    );
    <( core.name )>_step columns (
        .clk(clk), .resetn(resetn), .step(block_step), .pulling(pulling),
        .valid_s0(finished[SUM_STAGE] && by_columns), .index_s0(index_s<( at.sum )>), .has_samples_s0(has_samples_s<( at.sum )>),
        .sum_s0({re_s<( at.sum )>, im_s<( at.sum )>}), .word_s<( schedule::STORE )>(word), .committed_s<( schedule::STORE )>(committed),
        .write_index(write_index), .visited(visited), .moved(moved), .old_word(old_word), .new_word(new_word)
    );

endmodule

`default_nettype wire

