<%- import "macros.v" as m -%>
// The product of two <( REAL )> values, rounded down, on one multiplier.
//
// Each is cut into four limbs. Their 16 products are summed column by column, as in long multiplication.
<% call m::preamble() %>

module <( core.name )>_serial_multiply #(
    parameter BITS     = <( REAL.bits )>,
    parameter FRACTION = <( REAL.fraction )>
) (
    input  wire            clk,
    input  wire            resetn,
    input  wire            start,
    input  wire [BITS-1:0] a,  // holds still until `ready`
    input  wire [BITS-1:0] b,  // with `start`
    output wire            ready,
    output wire [BITS-1:0] product
);

    localparam LIMB_BITS = BITS / 4;
    localparam [1:0] TOP = 3;  // the limb that has the sign
    localparam SUM_BITS = 2 * (LIMB_BITS + 1) + 2;
    // The bits of the product that are below its last column.
    localparam LOW_BITS = 2 * TOP * LIMB_BITS - FRACTION;
    localparam PRODUCT_STAGE = <( 1 + latency::MULTIPLY )>;

    reg [BITS-1:0] held_b;
    reg [1:0]      a_limb, b_limb;
    reg            running, opens_column;

    wire closes_column = a_limb == TOP || b_limb == 0;
    wire is_last       = a_limb == TOP && b_limb == TOP;

    always @(posedge clk) begin
        if (start) held_b <= b;
        running      <= resetn && (start || (running && !is_last));
        opens_column <= closes_column;
        if (!running) {a_limb, b_limb} <= {2'd0, 2'd0};
        else if (a_limb == TOP) {a_limb, b_limb} <= {b_limb + 2'd1, TOP};
        else if (b_limb == 0) {a_limb, b_limb} <= {2'd0, a_limb + 2'd1};
        else {a_limb, b_limb} <= {a_limb + 2'd1, b_limb - 2'd1};
    end

    reg  [LIMB_BITS:0]         a_s1, b_s1;
    wire [2*(LIMB_BITS+1)-1:0] partial;
    reg  [PRODUCT_STAGE:1]     valid, opens;
    reg  [PRODUCT_STAGE+1:1]   finished;
    reg  [SUM_BITS-1:0]        sum;
    reg  [LOW_BITS-1:0]        low;

    wire [SUM_BITS-1:0] carried = opens[PRODUCT_STAGE] ? {{LIMB_BITS{sum[SUM_BITS-1]}}, sum[SUM_BITS-1:LIMB_BITS]} : sum;

    <( core.name )>_multiply #(.A_BITS(LIMB_BITS + 1), .B_BITS(LIMB_BITS + 1)) multiply (.clk(clk), .a(a_s1), .b(b_s1), .product(partial));

    always @(posedge clk) begin
        a_s1     <= {a_limb == TOP && a[BITS-1], a[a_limb*LIMB_BITS +: LIMB_BITS]};
        b_s1     <= {b_limb == TOP && held_b[BITS-1], held_b[b_limb*LIMB_BITS +: LIMB_BITS]};
        valid    <= {valid[PRODUCT_STAGE-1:1], running};
        opens    <= {opens[PRODUCT_STAGE-1:1], opens_column};
        finished <= {finished[PRODUCT_STAGE:1], running && is_last};

        if (!valid[PRODUCT_STAGE]) sum <= 0;
        else sum <= carried + {{2{partial[2*LIMB_BITS+1]}}, partial};
        if (opens[PRODUCT_STAGE]) low <= {sum[LIMB_BITS-1:0], low[LOW_BITS-1:LIMB_BITS]};
    end

    assign ready   = finished[PRODUCT_STAGE+1];
    assign product = {sum[BITS-LOW_BITS-1:0], low};

endmodule

`default_nettype wire

