<%- import "macros.v" as m -%>
<%- let at = engine.schedule.update -%>
<%- let recalled = at.compared - 1 -%>
// Turns each row of W g into zeta, the whitened gradient, one part after the other.
//
// It also sums the power of zeta, and its product with the zeta of the set's last block. A coefficient whose zeta falls
// below the threshold stays frozen until `afresh`. A suffix _sN means N clocks after the row's sum.
<% call m::preamble() %>

module <( core.name )>_zeta #(
    parameter SETS           = <( core.stored_sets )>,
    parameter SET_BITS       = <( engine.plan.widths.set )>,
    parameter ROW_BITS       = <( engine.plan.row_bits() )>,
    parameter SUM_BITS       = <( engine.plan.direction.from.bits )>,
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
    input  wire [ROW_BITS:0]        place_s0,        // {row, imaginary}
    input  wire                     has_samples_s0,  // if not, zeta is zero and the coefficient stays as active as it was
    input  wire [SUM_BITS-1:0]      sum_s0,
    input  wire [EXPONENT_BITS-1:0] exponent_s0,

    output wire [POWER_SUM_BITS-1:0] explained,
    output wire [POWER_SUM_BITS-1:0] agreement,
    output reg  [COUNT_BITS-1:0]     active_terms,

    // At stage <( at.active )>.
    output wire                 write,
    output wire [ROW_BITS:0]    place,
    output wire [KEPT_BITS-1:0] zeta  // times the row's exponent, for W^H; zero if the coefficient is frozen
);

    localparam ZETA_BITS    = <( formats::ZETA.bits )>;  // <( formats::ZETA )>
    localparam DROPPED      = <( engine.plan.zeta.dropped() )>;  // low bits of a sum that zeta does not have
    localparam MOST_SHIFT   = (1 << EXPONENT_BITS) - 1;
    localparam RAISED_BITS  = SUM_BITS + MOST_SHIFT - DROPPED, SPREAD_BITS = ZETA_BITS + MOST_SHIFT;
    localparam HISTORY_BITS = $clog2(SETS) + 2 + ROW_BITS;
    localparam LATENCY      = <( at.active )>;

    reg  [LATENCY:1] valid = 0;
    wire [2:0]       unused_saturated;

    always @(posedge clk) valid <= resetn ? {valid[LATENCY-1:1], valid_s0} : {LATENCY{1'b0}};

    // ---- The row's exponent comes in once for W, and once for W^H ----

    /* verilator lint_off UNUSEDSIGNAL */
    wire [SUM_BITS+MOST_SHIFT-1:0] raised_s0 = {{MOST_SHIFT{sum_s0[SUM_BITS-1]}}, sum_s0} << exponent_s0;
    /* verilator lint_on UNUSEDSIGNAL */
    reg  [RAISED_BITS-1:0]         raised_s1;
    wire [ZETA_BITS-1:0]           zeta_s<( at.zeta )>, zeta_s<( at.active - 1 - latency::CAST )>;
    wire [EXPONENT_BITS-1:0]       exponent_s<( at.active - 1 - latency::CAST )>;
    reg  [SPREAD_BITS-1:0]         raised_s<( at.active - latency::CAST )>;
    wire [KEPT_BITS-1:0]           spread_s<( at.active )>;
    wire [COMPARED_BITS-1:0]       compared_s<( at.compared )>, compared_s<( at.active )>;

    always @(posedge clk) begin
        raised_s1  <= has_samples_s0 ? raised_s0[DROPPED +: RAISED_BITS] : {RAISED_BITS{1'b0}};
        raised_s<( at.active - latency::CAST )> <= {{MOST_SHIFT{zeta_s<( at.active - 1 - latency::CAST )>[ZETA_BITS-1]}}, zeta_s<( at.active - 1 - latency::CAST )>} << exponent_s<( at.active - 1 - latency::CAST )>;
    end

    <( core.name )>_cast #(.IN_BITS(RAISED_BITS), .DROP(0), .OUT_BITS(ZETA_BITS), .NEAREST(0))
        saturate_zeta (.clk(clk), .in(raised_s1), .out(zeta_s<( at.zeta )>), .saturated(unused_saturated[0]));
    <( core.name )>_delay #(.BITS(ZETA_BITS), .CLOCKS(<( at.active - 1 - latency::CAST - at.zeta )>)) delay_zeta (.clk(clk), .in(zeta_s<( at.zeta )>), .out(zeta_s<( at.active - 1 - latency::CAST )>));
    <( core.name )>_delay #(.BITS(EXPONENT_BITS), .CLOCKS(<( at.active - 1 - latency::CAST )>)) delay_exponent (.clk(clk), .in(exponent_s0), .out(exponent_s<( at.active - 1 - latency::CAST )>));
    <( core.name )>_cast #(<% call m::cast(formats::SPREAD, 1) %>)
        saturate_spread (.clk(clk), .in(raised_s<( at.active - latency::CAST )>), .out(spread_s<( at.active )>), .saturated(unused_saturated[1]));
    <( core.name )>_cast #(<% call m::cast(formats::COMPARED, 1) %>)
        round_compared (.clk(clk), .in(zeta_s<( at.zeta )>), .out(compared_s<( at.compared )>), .saturated(unused_saturated[2]));
    <( core.name )>_delay #(.BITS(COMPARED_BITS), .CLOCKS(<( at.active - at.compared )>)) delay_compared (.clk(clk), .in(compared_s<( at.compared )>), .out(compared_s<( at.active )>));

    // ---- Against the last block, and against the threshold. The imaginary part settles that for both ----

    localparam DECIDED = <( at.power + 2 )>;

    wire [ROW_BITS:0]          place_s<( recalled - schedule::MEMORY )>;
    reg  [COMPARED_BITS:0]     recalling, recalled_s<( recalled )>;  // {active, zeta}
    reg  [COMPARED_BITS-1:0]   last_s<( at.compared )>;
    reg                        was_active_s<( at.compared )>, is_strong, is_active;
    wire                       was_active, has_samples, is_imaginary;
    wire [2*COMPARED_BITS-1:0] square_s<( at.power )>, product_s<( at.power )>;
    reg  [2*COMPARED_BITS-1:0] other_square, power;

    <( core.name )>_multiply #(.A_BITS(COMPARED_BITS), .B_BITS(COMPARED_BITS))
        find_square (.clk(clk), .a(compared_s<( at.compared )>), .b(compared_s<( at.compared )>), .product(square_s<( at.power )>)),
        find_product (.clk(clk), .a(compared_s<( at.compared )>), .b(last_s<( at.compared )>), .product(product_s<( at.power )>));
    <( core.name )>_accumulators #(.PARTS(2), .IN_BITS(2 * COMPARED_BITS), .BITS(POWER_SUM_BITS))
        add (.clk(clk), .slot(1'b0), .clear(clear), .valid(valid[<( at.power )>]), .addend({product_s<( at.power )>, square_s<( at.power )>}), .sum({agreement, explained}));
    <( core.name )>_delay #(.BITS(1), .CLOCKS(DECIDED - <( at.compared )>)) delay_was_active (.clk(clk), .in(was_active_s<( at.compared )>), .out(was_active));
    <( core.name )>_delay #(.BITS(2), .CLOCKS(DECIDED)) delay_flags (.clk(clk), .in({has_samples_s0, place_s0[0]}), .out({has_samples, is_imaginary}));
    <( core.name )>_delay #(.BITS(ROW_BITS + 1), .CLOCKS(<( recalled - schedule::MEMORY )>)) delay_read_place (.clk(clk), .in(place_s0), .out(place_s<( recalled - schedule::MEMORY )>));
    <( core.name )>_delay #(.BITS(ROW_BITS + 1), .CLOCKS(LATENCY)) delay_write_place (.clk(clk), .in(place_s0), .out(place));

    always @(posedge clk) begin
        last_s<( at.compared )>       <= afresh ? {COMPARED_BITS{1'b0}} : recalled_s<( recalled )>[0 +: COMPARED_BITS];
        was_active_s<( at.compared )> <= afresh || recalled_s<( recalled )>[COMPARED_BITS];
        other_square  <= square_s<( at.power )>;
        power         <= square_s<( at.power )> + other_square;
        is_strong     <= power >= threshold;
        if (valid[DECIDED] && is_imaginary) begin
            is_active <= was_active && (is_strong || !has_samples);
            if (was_active && is_strong && has_samples) active_terms <= active_terms + 1'b1;
        end
        if (clear) active_terms <= 0;
    end

    assign write = valid[LATENCY];
    assign zeta  = is_active ? spread_s<( at.active )> : {KEPT_BITS{1'b0}};

    // ---- Each set has two sides of this memory, so that a block that is thrown away overwrites nothing ----

    /* verilator lint_off UNUSEDSIGNAL */
    wire [SET_BITS+ROW_BITS+1:0] this_block = {set, side, place};
    wire [SET_BITS+ROW_BITS+1:0] last_block = {set, !side, place_s<( recalled - schedule::MEMORY )>};
    /* verilator lint_on UNUSEDSIGNAL */

    <% call m::block_ram() %>
    reg [COMPARED_BITS:0] history [0:(4*SETS<<ROW_BITS)-1];

    always @(posedge clk) begin
        if (write) history[this_block[HISTORY_BITS-1:0]] <= {is_active, compared_s<( at.active )>};
        recalling   <= history[last_block[HISTORY_BITS-1:0]];
        recalled_s<( recalled )> <= recalling;
    end

endmodule

`default_nettype wire

