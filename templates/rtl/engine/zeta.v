<%- import "macros.v" as m -%>
<%- let at = engine.schedule.update -%>
<%- let recalled = at.compared - 1 -%>
// Turns each row of W g into zeta, the whitened gradient, and keeps it for the step. Read latency: <( schedule::MEMORY )>.
//
// It also sums the power of zeta, and its product with the zeta of the set's last block. A term whose zeta falls below
// the threshold stays frozen until `afresh`. A suffix _sN means N clocks after the row's sum.
<% call m::preamble() %>

module <( core.name )>_zeta #(
    parameter SETS           = <( core.sets )>,
    parameter SET_BITS       = <( engine.plan.widths.set )>,
    parameter INDEX_BITS     = <( core.region_bits + core.term_bits )>,  // {region, term}
    parameter SUM_BITS       = <( formats::ROW.bits )>,
    parameter EXPONENT_BITS  = <( formats::EXPONENT_BITS )>,
    parameter KEPT_BITS      = <( formats::SPREAD.to.bits )>,
    parameter COMPARED_BITS  = <( formats::COMPARED.to.bits )>,  // <( formats::COMPARED.to )>
    parameter POWER_SUM_BITS = <( engine.plan.widths.zeta_sum )>,
    parameter COUNT_BITS     = <( engine.plan.coding(Port::ActiveTerms).bits )>
) (
    input  wire                       clk,
    input  wire                       resetn,
    input  wire                       clear,
    input  wire [SET_BITS-1:0]        set,
    input  wire                       side,
    input  wire                       afresh,
    input  wire [2*COMPARED_BITS-1:0] threshold,

    input  wire                     valid_s0,
    input  wire [INDEX_BITS-1:0]    index_s0,
    input  wire                     has_samples_s0,  // if not, zeta is zero and the term stays as active as it was
    input  wire [2*SUM_BITS-1:0]    sum_s0,
    input  wire [EXPONENT_BITS-1:0] exponent_s0,

    output wire [POWER_SUM_BITS-1:0] explained,
    output wire [POWER_SUM_BITS-1:0] agreement,
    output reg  [COUNT_BITS-1:0]     active_terms,

    input  wire [INDEX_BITS-1:0]  read_index,
    output reg  [2*KEPT_BITS-1:0] zeta  // times the row's exponent, for W^H; zero if the term is frozen
);

    localparam ZETA_BITS    = <( formats::ZETA.to.bits )>;  // <( formats::ZETA.to )>
    localparam MOST_SHIFT   = (1 << EXPONENT_BITS) - 1;
    localparam ROW_BITS     = SUM_BITS + MOST_SHIFT, SPREAD_BITS = ZETA_BITS + MOST_SHIFT;
    localparam HISTORY_BITS = $clog2(SETS) + 1 + INDEX_BITS;
    localparam LATENCY      = <( at.active )>;

    reg  [LATENCY:1] valid = 0;
    wire [2:0]       unused_saturated;

    always @(posedge clk) valid <= resetn ? {valid[LATENCY-1:1], valid_s0} : {LATENCY{1'b0}};

    // ---- The row's exponent comes in once for W, and once for W^H ----

    wire [ROW_BITS-1:0]        row_re_s0, row_im_s0;
    reg  [2*ROW_BITS-1:0]      raised_s1;
    wire [2*ZETA_BITS-1:0]     zeta_s<( at.zeta )>;
    wire [SPREAD_BITS-1:0]     zeta_re_s<( at.zeta )>, zeta_im_s<( at.zeta )>;
    wire [EXPONENT_BITS-1:0]   exponent_s<( at.zeta )>;
    reg  [2*SPREAD_BITS-1:0]   raised_s<( at.zeta + 1 )>;
    wire [2*KEPT_BITS-1:0]     spread, spread_s<( at.active )>;
    wire [2*COMPARED_BITS-1:0] compared_s<( at.compared )>, compared_s<( at.active )>;

    <( core.name )>_align #(.IN_BITS(SUM_BITS), .OUT_BITS(ROW_BITS)) widen_row (.in(sum_s0), .out({row_im_s0, row_re_s0}));
    <( core.name )>_cast #(<% call m::cast(formats::ZETA, 2) %>)
        round_zeta (.clk(clk), .in(raised_s1), .out(zeta_s<( at.zeta )>), .saturated(unused_saturated[0]));
    <( core.name )>_align #(.IN_BITS(ZETA_BITS), .OUT_BITS(SPREAD_BITS)) widen_zeta (.in(zeta_s<( at.zeta )>), .out({zeta_im_s<( at.zeta )>, zeta_re_s<( at.zeta )>}));
    <( core.name )>_delay #(.BITS(EXPONENT_BITS), .CLOCKS(<( at.zeta )>)) delay_exponent (.clk(clk), .in(exponent_s0), .out(exponent_s<( at.zeta )>));

    always @(posedge clk) begin
        raised_s1 <= has_samples_s0 ? {row_im_s0 << exponent_s0, row_re_s0 << exponent_s0} : {(2*ROW_BITS){1'b0}};
        raised_s<( at.zeta + 1 )> <= {zeta_im_s<( at.zeta )> << exponent_s<( at.zeta )>, zeta_re_s<( at.zeta )> << exponent_s<( at.zeta )>};
    end

    <( core.name )>_cast #(<% call m::cast(formats::SPREAD, 2) %>)
        saturate_spread (.clk(clk), .in(raised_s<( at.zeta + 1 )>), .out(spread), .saturated(unused_saturated[1]));
    <( core.name )>_delay #(.BITS(2 * KEPT_BITS), .CLOCKS(<( at.active - at.zeta - 1 - latency::CAST )>)) delay_spread (.clk(clk), .in(spread), .out(spread_s<( at.active )>));
    <( core.name )>_cast #(<% call m::cast(formats::COMPARED, 2) %>)
        round_compared (.clk(clk), .in(zeta_s<( at.zeta )>), .out(compared_s<( at.compared )>), .saturated(unused_saturated[2]));
    <( core.name )>_delay #(.BITS(2 * COMPARED_BITS), .CLOCKS(<( at.active - at.compared )>)) delay_compared (.clk(clk), .in(compared_s<( at.compared )>), .out(compared_s<( at.active )>));

    // ---- Against the threshold, and against the last block ----

    wire [INDEX_BITS-1:0]      index_s<( recalled - schedule::MEMORY )>, index_s<( at.active )>;
    reg  [2*COMPARED_BITS:0]   recalling, recalled_s<( recalled )>;  // {active, zeta}
    reg  [2*COMPARED_BITS-1:0] last_s<( at.compared )>;
    reg                        was_active_s<( at.compared )>, strong_s<( at.power + 1 )>, active_s<( at.active )>, counts_s<( at.active )>;
    wire                       was_active_s<( at.power + 1 )>, has_samples_s<( at.power + 1 )>;
    wire [2*COMPARED_BITS-1:0] power_s<( at.power )>;
    wire [2*COMPARED_BITS:0]   product_s<( at.power )>;

    <( core.name )>_power #(.BITS(COMPARED_BITS)) find_power (.clk(clk), .sample(compared_s<( at.compared )>), .power(power_s<( at.power )>));
    <( core.name )>_two_products #(.A_BITS(COMPARED_BITS), .B_BITS(COMPARED_BITS)) find_product (
        .clk(clk), .a(compared_s<( at.compared )>[0 +: COMPARED_BITS]), .b(last_s<( at.compared )>[0 +: COMPARED_BITS]),
        .c(compared_s<( at.compared )>[COMPARED_BITS +: COMPARED_BITS]), .d(last_s<( at.compared )>[COMPARED_BITS +: COMPARED_BITS]), .result(product_s<( at.power )>)
    );
    <( core.name )>_accumulate #(.IN_BITS(2 * COMPARED_BITS + 1), .BITS(POWER_SUM_BITS))
        add_power (.clk(clk), .clear(clear), .valid(valid[<( at.power )>]), .addend({1'b0, power_s<( at.power )>}), .sum(explained)),
        add_product (.clk(clk), .clear(clear), .valid(valid[<( at.power )>]), .addend(product_s<( at.power )>), .sum(agreement));
    <( core.name )>_delay #(.BITS(1), .CLOCKS(<( at.power + 1 - at.compared )>)) delay_was_active (.clk(clk), .in(was_active_s<( at.compared )>), .out(was_active_s<( at.power + 1 )>));
    <( core.name )>_delay #(.BITS(1), .CLOCKS(<( at.power + 1 )>)) delay_has_samples (.clk(clk), .in(has_samples_s0), .out(has_samples_s<( at.power + 1 )>));
    <( core.name )>_delay #(.BITS(INDEX_BITS), .CLOCKS(<( recalled - schedule::MEMORY )>)) delay_read_index (.clk(clk), .in(index_s0), .out(index_s<( recalled - schedule::MEMORY )>));
    <( core.name )>_delay #(.BITS(INDEX_BITS), .CLOCKS(LATENCY)) delay_write_index (.clk(clk), .in(index_s0), .out(index_s<( at.active )>));

    always @(posedge clk) begin
        last_s<( at.compared )>       <= afresh ? {(2*COMPARED_BITS){1'b0}} : recalled_s<( recalled )>[0 +: 2*COMPARED_BITS];
        was_active_s<( at.compared )> <= afresh || recalled_s<( recalled )>[2*COMPARED_BITS];
        strong_s<( at.power + 1 )>    <= power_s<( at.power )> >= threshold;
        active_s<( at.active )>    <= was_active_s<( at.power + 1 )> && (strong_s<( at.power + 1 )> || !has_samples_s<( at.power + 1 )>);
        counts_s<( at.active )>    <= was_active_s<( at.power + 1 )> && strong_s<( at.power + 1 )> && has_samples_s<( at.power + 1 )>;
        if (clear) active_terms <= 0;
        else if (valid[LATENCY] && counts_s<( at.active )>) active_terms <= active_terms + 1'b1;
    end

    // ---- The memories. Each set has two sides, so that a block that is thrown away overwrites nothing ----

    /* verilator lint_off UNUSEDSIGNAL */
    wire [SET_BITS+INDEX_BITS:0] this_block = {set, side, index_s<( at.active )>};
    wire [SET_BITS+INDEX_BITS:0] last_block = {set, !side, index_s<( recalled - schedule::MEMORY )>};
    /* verilator lint_on UNUSEDSIGNAL */

    <% call m::block_ram() %>
    reg [2*COMPARED_BITS:0] history [0:(2*SETS<<INDEX_BITS)-1];
    <% call m::block_ram() %>
    reg [2*KEPT_BITS-1:0] kept [0:(1<<INDEX_BITS)-1];
    reg [2*KEPT_BITS-1:0] read_data;

    always @(posedge clk) begin
        if (valid[LATENCY]) history[this_block[HISTORY_BITS-1:0]] <= {active_s<( at.active )>, compared_s<( at.active )>};
        recalling   <= history[last_block[HISTORY_BITS-1:0]];
        recalled_s<( recalled )> <= recalling;

        if (valid[LATENCY]) kept[index_s<( at.active )>] <= active_s<( at.active )> ? spread_s<( at.active )> : {(2*KEPT_BITS){1'b0}};
        read_data <= kept[read_index];
        zeta      <= read_data;
    end

endmodule

`default_nettype wire

