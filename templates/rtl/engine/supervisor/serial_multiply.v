<%- import "macros.v" as m -%>
// The product of two <( REAL )> values, rounded down, on <% if engine.plan.is_folded() %>one multiplier<% else %>four multipliers<% endif %>.
//
// Each is cut into four limbs, and taken as unsigned. One row of the long multiplication is added in each <% if engine.plan.is_folded() %>round of four clocks<% else %>clock<% endif %>, and
// the signs are put right at the end.
<% call m::preamble() %>

module <( core.name )>_serial_multiply #(
    parameter BITS     = <( REAL.bits )>,
    parameter FRACTION = <( REAL.fraction )>
) (
    input  wire            clk,
    input  wire            resetn,
    input  wire            start,
    input  wire [BITS-1:0] a,  // holds still from `start` until `ready`
    input  wire [BITS-1:0] b,  // with `start`
    output wire            ready,
    output reg  [BITS-1:0] product
);

    localparam LIMBS = 4, LIMB_BITS = BITS / LIMBS, ROW_BITS = BITS + LIMB_BITS;
    // The bits of the product that are below its last row.
    localparam LOW_BITS = (LIMBS - 1) * LIMB_BITS - FRACTION;
    // <% if engine.plan.is_folded() %>Rounds<% else %>Clocks<% endif %> from `start` until the first row is there, and until the product is.
    localparam FIRST_ROW = <% if engine.plan.is_folded() %>3<% else %><( 1 + latency::MULTIPLY + 1 )><% endif %>, LATENCY = FIRST_ROW + LIMBS + 1;

    reg  [LATENCY:1]       progress;
    reg  [BITS-1:0]        limbs_of_b;
    wire [2*LIMB_BITS-1:0] partials [0:LIMBS-1];
<%- if engine.plan.is_folded() %>

    // The limbs of `a` take turns. As a round ends, all partial products of the round before have come out.
    reg  [1:0]                   turn;
    wire [2*LIMB_BITS-1:0]       newest;
    reg  [LIMBS*2*LIMB_BITS-1:0] earlier;
    wire [1:0]                   unused_sign;
    wire                         moves = &turn;

    assign {partials[3], partials[2], partials[1], partials[0]} = earlier;

    <( core.name )>_multiply #(.A_BITS(LIMB_BITS + 1), .B_BITS(LIMB_BITS + 1)) multiply (
        .clk(clk), .a({1'b0, a[turn*LIMB_BITS +: LIMB_BITS]}), .b({1'b0, limbs_of_b[0 +: LIMB_BITS]}), .product({unused_sign, newest})
    );

    always @(posedge clk) begin
        turn    <= start || !resetn ? 2'd0 : turn + 1'b1;
        earlier <= {newest, earlier[LIMBS*2*LIMB_BITS-1:2*LIMB_BITS]};
    end
<%- else %>
    wire                   moves = 1'b1;

    genvar limb;
    generate
        for (limb = 0; limb < LIMBS; limb = limb + 1) begin : g_limb
            wire [1:0] unused_sign;

            <( core.name )>_multiply #(.A_BITS(LIMB_BITS + 1), .B_BITS(LIMB_BITS + 1)) multiply (
                .clk(clk), .a({1'b0, a[limb*LIMB_BITS +: LIMB_BITS]}), .b({1'b0, limbs_of_b[0 +: LIMB_BITS]}),
                .product({unused_sign, partials[limb]})
            );
        end
    endgenerate
<%- endif %>

    reg [ROW_BITS-1:0] row;
    // The running sum is {upper, lowest}. The carry between them waits a clock, which keeps the adder short.
    reg [BITS-1:0]     upper;
    reg [LIMB_BITS:0]  lowest;
    reg [LOW_BITS-1:0] low;
    // A negative operand reads 2^BITS too high, which adds the other one, times 2^BITS, to the product.
    reg [FRACTION-1:0] excess;

    wire carry = lowest[LIMB_BITS];

    assign ready = progress[LATENCY];

    always @(posedge clk) begin
        progress[LATENCY] <= 1'b0;
        if (moves) begin
            progress   <= progress << 1;
            limbs_of_b <= limbs_of_b >> LIMB_BITS;
            row        <= {{LIMB_BITS{1'b0}}, partials[2], partials[0]} + {partials[3], partials[1], {LIMB_BITS{1'b0}}};
            upper      <= (upper >> LIMB_BITS) + row[LIMB_BITS +: BITS];
            lowest     <= {1'b0, upper[0 +: LIMB_BITS]} + {1'b0, row[0 +: LIMB_BITS]} + {{LIMB_BITS{1'b0}}, carry};
            low        <= lowest[LIMB_BITS-1 -: LOW_BITS];
            product    <= {upper[0 +: FRACTION] - excess + {{(FRACTION-1){1'b0}}, carry}, lowest[0 +: LIMB_BITS], low};
        end
        if (progress[FIRST_ROW-1]) begin
            upper  <= 0;
            lowest <= 0;
        end
        if (start) begin
            progress   <= 1;
            limbs_of_b <= b;
            excess     <= ({FRACTION{a[BITS-1]}} & b[0 +: FRACTION]) + ({FRACTION{b[BITS-1]}} & a[0 +: FRACTION]);
        end
        if (!resetn) progress <= 0;
    end

endmodule

`default_nettype wire

