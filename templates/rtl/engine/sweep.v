<%- import "macros.v" as m -%>
// Walks the triangular whitening matrix W of each region twice: by rows for W g, then by columns for W^H v.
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
    input  wire                    start,
    output reg                     busy,
    output reg                     by_columns,
    output reg  [REGION_BITS-1:0]  region,
    output reg                     valid,
    output reg                     first,
    output wire                    last,
    output reg  [TERM_BITS-1:0]    outer,
    output reg  [TERM_BITS-1:0]    inner,
    output reg  [ADDRESS_BITS-1:0] address
);

    localparam [TERM_BITS-1:0]    LAST_TERM = <( core.last_term() )>;
    localparam [ADDRESS_BITS-1:0] TRIANGLE  = <( engine.triangle )>;
    // Clocks for the last sum of a walk to be stored.
    localparam [4:0] TAIL = <( EngineSchedule::SWEEP_TAIL )>;

    reg [ADDRESS_BITS-1:0] next_base, base, next_diagonal;
    reg [4:0]              tail;
    reg                    landed;

    wire [ADDRESS_BITS-1:0] wide_inner = {{(ADDRESS_BITS-TERM_BITS){1'b0}}, inner};
    wire [ADDRESS_BITS-1:0] wide_outer = {{(ADDRESS_BITS-TERM_BITS){1'b0}}, outer};

    assign last = inner == (by_columns ? LAST_TERM : outer);

    always @(posedge clk) begin
        next_base <= base + TRIANGLE;
        landed    <= busy && !valid && tail == 1;

        if (valid) begin
            first   <= last;
            tail    <= TAIL;
            inner   <= !last ? inner + 1'b1 : by_columns ? outer + 1'b1 : {TERM_BITS{1'b0}};
            address <= !by_columns ? address + 1'b1 : last ? next_diagonal : address + wide_inner + 1'b1;
            if (last) begin
                outer         <= outer + 1'b1;
                next_diagonal <= next_diagonal + wide_outer + 3;
                valid         <= outer != LAST_TERM;
            end
        end else begin
            {first, outer, inner} <= {1'b1, {(2*TERM_BITS){1'b0}}};
            next_diagonal <= base + 2;
            tail          <= tail - 1'b1;
            if (start) begin
                {busy, valid, by_columns} <= 3'b110;
                {region, base, address}   <= 0;
            end else if (landed) begin
                by_columns <= !by_columns;
                address    <= by_columns ? next_base : base;
                if (by_columns && region == <( core.last_region() )>) busy <= 1'b0;
                else valid <= 1'b1;
                if (by_columns) {region, base} <= {region + 1'b1, next_base};
            end
        end

        if (!resetn) {busy, valid, landed} <= 3'b000;
    end

endmodule

`default_nettype wire

