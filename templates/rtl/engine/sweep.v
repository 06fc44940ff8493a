<%- import "macros.v" as m -%>
// Walks the triangular whitening matrix W of each region: by rows for W g, or by columns for its conjugate transpose.
//
// `outer` is the row or column being summed, and `inner` the entry of the vector.
<% call m::preamble() %>

module <( core.name )>_sweep #(
    parameter REGION_BITS  = <( core.region_bits )>,
    parameter TERM_BITS    = <( core.term_bits )>,
    parameter ADDRESS_BITS = <( engine.whitening_bits )>
) (
    input  wire                    clk,
    input  wire                    resetn,
    input  wire                    start_rows,
    input  wire                    start_columns,
    output reg                     busy,  // until the last result is stored
    output reg                     by_columns,
    output reg  [REGION_BITS-1:0]  region,
    output reg                     valid,
    output reg                     first,
    output wire                    last,
    output reg  [TERM_BITS-1:0]    outer,
    output reg  [TERM_BITS-1:0]    inner,
    output reg  [ADDRESS_BITS-1:0] address
);

    localparam [TERM_BITS-1:0]    LAST_TERM   = <( core.last_term() )>;
    localparam [REGION_BITS-1:0]  LAST_REGION = <( core.last_region() )>;
    localparam [ADDRESS_BITS-1:0] TRIANGLE    = <( engine.triangle )>;  // the entries of one region
    localparam TAIL = <( engine.schedule.update.tail() )>;  // clocks for a sum to be stored

    reg [ADDRESS_BITS-1:0]   next_base, next_diagonal;
    reg [$clog2(TAIL+1)-1:0] tail;
    reg                      next_region;

    wire [ADDRESS_BITS-1:0] wide_inner = {{(ADDRESS_BITS-TERM_BITS){1'b0}}, inner};
    wire [ADDRESS_BITS-1:0] wide_outer = {{(ADDRESS_BITS-TERM_BITS){1'b0}}, outer};
    wire [ADDRESS_BITS-1:0] base       = next_region ? next_base : {ADDRESS_BITS{1'b0}};

    assign last = inner == (by_columns ? LAST_TERM : outer);

    always @(posedge clk) begin
        next_region <= valid && last && outer == LAST_TERM && region != LAST_REGION;
        busy        <= start_rows || start_columns || valid || tail != 0;
        if (start_rows || start_columns) by_columns <= start_columns;

        if (valid) begin
            first   <= last;
            tail    <= TAIL[$clog2(TAIL+1)-1:0];
            inner   <= !last ? inner + 1'b1 : by_columns ? outer + 1'b1 : {TERM_BITS{1'b0}};
            // Row r has r + 1 entries, which is the way from one entry of a column to the next.
            address <= !by_columns ? address + 1'b1 : last ? next_diagonal : address + wide_inner + 1'b1;
            if (last) begin
                outer         <= outer + 1'b1;
                next_diagonal <= next_diagonal + wide_outer + 3;
                valid         <= outer != LAST_TERM;
            end
        end else begin
            valid         <= start_rows || start_columns || next_region;
            first         <= 1'b1;
            outer         <= 0;
            inner         <= 0;
            region        <= next_region ? region + 1'b1 : {REGION_BITS{1'b0}};
            address       <= base;
            next_base     <= base + TRIANGLE;
            next_diagonal <= base + 2;
            if (tail != 0) tail <= tail - 1'b1;
        end

        if (!resetn) begin
            valid       <= 1'b0;
            next_region <= 1'b0;
            tail        <= 0;
        end
    end

endmodule

`default_nettype wire

