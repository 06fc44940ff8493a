<%- import "macros.v" as m -%>
// The update of each region: zeta = W g, the threshold on step * zeta, and coefficients -= W^H (step * zeta).
//
// One complex multiplier serves both products. A suffix _sN means N clocks after the sweep.
<% call m::preamble() %>

module <( core.name )>_update #(
    parameter REGIONS      = <( core.correction().regions() )>,
    parameter REGION_BITS  = <( core.region_bits )>,
    parameter TERM_BITS    = <( core.term_bits )>,
    parameter ADDRESS_BITS = <( engine.whitening_bits )>
) (
    input  wire clk,
    input  wire resetn,
    input  wire start,
    output wire busy,
    input  wire afresh,  // the next update picks the active set anew

    input  wire [17:0]        block_step,
    input  wire [31:0]        threshold,
    input  wire [35:0]        refunded_error,  // the gain error times the step is left out of x(n)'s coefficient
    input  wire [17:0]        step,
    input  wire [REGIONS-1:0] enough_samples,
    output reg  [15:0]        active_count,

    output wire [REGION_BITS-1:0]  region,
    output wire [TERM_BITS-1:0]    inner_s0,
    input  wire [2*35-1:0]         gradient_s2,
    output wire [ADDRESS_BITS-1:0] whitening_address_s0,
    input  wire [39:0]             whitening_s2,

    output wire [TERM_BITS-1:0] term_s8,
    input  wire [63:0]          word_s11,
    output wire [TERM_BITS-1:0] term_s15,
    output wire                 visited_s15,
    output wire                 moved_s15,
    output wire [63:0]          old_word_s15,
    output wire [63:0]          new_word_s15
);

    localparam SUM_BITS = <( formats::ROW.bits )>, CUT = <( formats::PRODUCT_CUT )>;

    wire                 by_columns, valid_s0, first_s0, last_s0, first_s8;
    wire [TERM_BITS-1:0] outer_s0, term_s11, term_s23, term_s25;
    wire [6:0]           unused_saturated;
    reg  [25:1]          finished = 25'd0;  // bit N: a whole sum is at stage N
    reg                  adapting;          // this region has enough samples
    reg                  was_picked;
    reg  [REGIONS-1:0]   picked;
    integer              each;

    <( core.name )>_sweep sweep (
        .clk(clk), .resetn(resetn), .start(start), .busy(busy), .by_columns(by_columns), .region(region),
        .valid(valid_s0), .first(first_s0), .last(last_s0), .outer(outer_s0), .inner(inner_s0),
        .address(whitening_address_s0)
    );
    <( core.name )>_delay #(.BITS(1 + TERM_BITS), .CLOCKS(8)) delay_s8 (.clk(clk), .in({first_s0, outer_s0}), .out({first_s8, term_s8}));
    <( core.name )>_delay #(.BITS(TERM_BITS), .CLOCKS(3)) delay_s11 (.clk(clk), .in(term_s8), .out(term_s11));
    <( core.name )>_delay #(.BITS(TERM_BITS), .CLOCKS(4)) delay_s15 (.clk(clk), .in(term_s11), .out(term_s15));
    <( core.name )>_delay #(.BITS(TERM_BITS), .CLOCKS(8)) delay_s23 (.clk(clk), .in(term_s15), .out(term_s23));
    <( core.name )>_delay #(.BITS(TERM_BITS), .CLOCKS(2)) delay_s25 (.clk(clk), .in(term_s23), .out(term_s25));

    always @(posedge clk) begin
        finished <= resetn ? {finished[24:1], valid_s0 && last_s0} : 25'd0;
        for (each = 0; each < REGIONS; each = each + 1)
            if (region == each[REGION_BITS-1:0]) begin
                {adapting, was_picked} <= {enough_samples[each], picked[each]};
                if (visited_s15 && adapting) picked[each] <= 1'b1;
            end
        if (afresh || !resetn) picked <= 0;
    end

    // ---- Multiply and accumulate. Swapping the parts of v, and of the sum, multiplies by conj(W) ----

    // Every step is written before the first is used.
    (* ram_style = "block", no_rw_check *)
    reg  [2*35-1:0] steps [0:(1<<TERM_BITS)-1];
    reg  [2*35-1:0] step_s1, step_s2, operand_s3;
    reg  [35:0]     mantissa_s3;
    /* verilator lint_off UNUSEDSIGNAL */
    wire [2*54-1:0] product_s8;
    /* verilator lint_on UNUSEDSIGNAL */
    wire [2*SUM_BITS-1:0] addend_s8;
    reg  [SUM_BITS-1:0]   re_s9, im_s9;

    <( core.name )>_complex_multiply #(.A_BITS(35), .B_BITS(18), .MULTIPLIERS(4))
        multiply (.clk(clk), .a(operand_s3), .b(mantissa_s3), .product(product_s8));
    <( core.name )>_align #(.IN_BITS(54 - CUT), .OUT_BITS(SUM_BITS))
        widen (.in({product_s8[107:54+CUT], product_s8[53:CUT]}), .out(addend_s8));

    always @(posedge clk) begin
        step_s1     <= steps[inner_s0];
        step_s2     <= step_s1;
        operand_s3  <= by_columns ? {step_s2[34:0], step_s2[69:35]} : gradient_s2;
        mantissa_s3 <= whitening_s2[35:0];
        re_s9       <= (first_s8 ? {SUM_BITS{1'b0}} : re_s9) + addend_s8[0 +: SUM_BITS];
        im_s9       <= (first_s8 ? {SUM_BITS{1'b0}} : im_s9) + addend_s8[SUM_BITS +: SUM_BITS];
    end

    // ---- By rows: zeta, its step, and whether the term stays active ----

    wire [3:0]      exponent_s9, exponent_s17;
    reg  [2*(SUM_BITS+15)-1:0] raised_s10;
    wire [2*24-1:0] zeta_s12;
    wire [2*42-1:0] exact_stepped_s15;
    wire [2*26-1:0] stepped_s17;
    reg  [2*41-1:0] raised_s18;
    wire [2*18-1:0] compared_s19;
    wire [2*35-1:0] spread_s20, spread_s25;
    /* verilator lint_off UNUSEDSIGNAL */
    wire [35:0]     power_s23;
    /* verilator lint_on UNUSEDSIGNAL */
    (* ram_style = "distributed" *)
    reg             actives [0:(1<<REGION_BITS+TERM_BITS)-1];
    reg             strong_s24, was_active_s24, active_s25;
    reg             linear_is_active;

    <( core.name )>_delay #(.BITS(4), .CLOCKS(7)) delay_exponent_s9 (.clk(clk), .in(whitening_s2[39:36]), .out(exponent_s9));
    <( core.name )>_delay #(.BITS(4), .CLOCKS(8)) delay_exponent_s17 (.clk(clk), .in(exponent_s9), .out(exponent_s17));
    <( core.name )>_cast #(<% call m::cast(formats::ZETA, 2) %>)
        round_zeta (.clk(clk), .in(raised_s10), .out(zeta_s12), .saturated(unused_saturated[0]));
    <( core.name )>_scale #(.BITS(24), .FACTOR_BITS(18))
        apply_step (.clk(clk), .value(zeta_s12), .factor(block_step), .product(exact_stepped_s15));
    <( core.name )>_cast #(<% call m::cast(formats::STEPPED, 2) %>)
        round_stepped (.clk(clk), .in(exact_stepped_s15), .out(stepped_s17), .saturated(unused_saturated[1]));
    <( core.name )>_cast #(<% call m::cast(formats::COMPARED, 2) %>)
        round_compared (.clk(clk), .in(stepped_s17), .out(compared_s19), .saturated(unused_saturated[2]));
    <( core.name )>_power #(.BITS(18)) find_power (.clk(clk), .sample(compared_s19), .power(power_s23));
    <( core.name )>_cast #(<% call m::cast(formats::SPREAD, 2) %>)
        saturate_spread (.clk(clk), .in(raised_s18), .out(spread_s20), .saturated(unused_saturated[3]));
    <( core.name )>_delay #(.BITS(2 * 35), .CLOCKS(5)) delay_spread (.clk(clk), .in(spread_s20), .out(spread_s25));

    always @(posedge clk) begin
        raised_s10 <= {{{15{im_s9[SUM_BITS-1]}}, im_s9} << exponent_s9, {{15{re_s9[SUM_BITS-1]}}, re_s9} << exponent_s9};
        raised_s18 <= {{{15{stepped_s17[51]}}, stepped_s17[51:26]} << exponent_s17,
                       {{15{stepped_s17[25]}}, stepped_s17[25:0]} << exponent_s17};

        strong_s24     <= power_s23[35:4] >= threshold;
        was_active_s24 <= actives[{region, term_s23}];
        active_s25     <= strong_s24 && (!was_picked || was_active_s24);

        if (finished[25] && !by_columns && adapting) begin
            steps[term_s25]             <= active_s25 ? spread_s25 : 70'd0;
            actives[{region, term_s25}] <= active_s25;
            active_count                <= active_count + {15'd0, active_s25};
<%- if let Some(term) = engine.plan.linear_term %>
            if (term_s25 == <( term )>) linear_is_active <= active_s25;
<%- else %>
            linear_is_active <= 1'b0;  // there is no term x(n)
<%- endif %>
        end
        if (start || !resetn) active_count <= 16'd0;
    end

    // ---- By columns: the new coefficient ----

    wire [2*33-1:0] change_s11;
    wire [2*36-1:0] exact_refund;
    wire [63:0]     refund;
    reg  [63:0]     refund_s12, word_s12;
    reg  [32:0]     change_re_s12, change_im_s12;
    reg  [34:0]     re_s13, im_s13;
    wire [2*35-1:0] wide_word_s12, wide_refund_s12, wide_change_s12;

    <( core.name )>_cast #(<% call m::cast(engine.plan.change, 2) %>)
        round_change (.clk(clk), .in({re_s9, im_s9}), .out(change_s11), .saturated(unused_saturated[4]));
    <( core.name )>_scale #(.BITS(18), .FACTOR_BITS(18))
        find_refund (.clk(clk), .value(refunded_error), .factor(step), .product(exact_refund));
    <( core.name )>_cast #(<% call m::cast(engine.plan.refund, 2) %>)
        round_refund (.clk(clk), .in(exact_refund), .out(refund), .saturated(unused_saturated[5]));
    <( core.name )>_align #(.IN_BITS(32), .OUT_BITS(35))
        widen_word (.in(word_s12), .out(wide_word_s12)),
        widen_refund (.in(refund_s12), .out(wide_refund_s12));
    <( core.name )>_align #(.IN_BITS(33), .OUT_BITS(35)) widen_change (.in({change_im_s12, change_re_s12}), .out(wide_change_s12));

    always @(posedge clk) begin
        word_s12   <= word_s11;
        refund_s12 <= linear_is_active && term_s11 == <( engine.plan.linear_term.unwrap_or(0) )> ? refund : 64'd0;
        {change_im_s12, change_re_s12} <= change_s11;
        re_s13 <= wide_word_s12[34:0] + wide_refund_s12[34:0] - wide_change_s12[34:0];
        im_s13 <= wide_word_s12[69:35] + wide_refund_s12[69:35] - wide_change_s12[69:35];
    end

    <( core.name )>_cast #(<% call m::cast(engine.plan.word, 2) %>)
        saturate_word (.clk(clk), .in({im_s13, re_s13}), .out(new_word_s15), .saturated(unused_saturated[6]));
    <( core.name )>_delay #(.BITS(64), .CLOCKS(3)) delay_old_word (.clk(clk), .in(word_s12), .out(old_word_s15));

    assign visited_s15 = finished[15] && by_columns;
    assign moved_s15   = visited_s15 && adapting;

endmodule

`default_nettype wire

