<%- import "macros.v" as m -%>
// Walks the whitening matrix W: by rows for W g, or by columns for its conjugate transpose. Each walk starts at the diagonal.
//
// Row and column K are those of coefficient K. The column of one that regions share is walked once for each region's word.
<% call m::preamble() %>

module <( core.name )>_sweep #(
    parameter ROW_BITS     = <( engine.plan.row_bits() )>,
    parameter REGION_BITS  = <( core.region_bits )>,
    parameter TERM_BITS    = <( core.term_bits )>,
    parameter ADDRESS_BITS = <( engine.whitening_bits )>
) (
    input  wire clk,
    input  wire resetn,
    input  wire start_rows,
    input  wire start_columns,
    output reg  busy,  // until the last result is stored
    output reg  by_columns,

    output reg                     first,
<%- if engine.plan.is_folded() %>
    output reg  [1:0]              turn,  // of the entry's four products
<%- endif %>
    output wire                    finishing,  // the last clock of a row or column
    output reg  [ROW_BITS-1:0]     outer,      // its number
    output reg                     is_shared,
    output wire [REGION_BITS-1:0]  region,
    output reg  [TERM_BITS-1:0]    term,
    output reg  [ROW_BITS-1:0]     inner_s1,   // the entry of the vector
    output reg  [ADDRESS_BITS-1:0] address_s1
);

    localparam [ROW_BITS-1:0]    LAST_ROW    = <( engine.plan.layout.rows.len() - 1 )>;
    localparam [REGION_BITS-1:0] LAST_REGION = <( core.last_region() )>;
    localparam TAIL = <( engine.schedule.update.tail() )>;  // clocks for a sum to be stored

    reg [ROW_BITS-1:0]     row, column, first_column, next_row;
    reg                    has_next;
    reg [ADDRESS_BITS-1:0] origin;  // where the row's column 0 would be
    reg [REGION_BITS-1:0]  own_region, copy;

    always @(*) begin
        case (row)
<%- for row in engine.rows() %>
            <% if loop.last %>default<% else %><( loop.index0 )><% endif %>: {origin, first_column, has_next, next_row} = {<( engine.whitening_bits )>'d<( row.origin )>, <( engine.plan.row_bits() )>'d<( row.adapted.first_column )>, 1'b<( u8::from(row.adapted.next_row.is_some()) )>, <( engine.plan.row_bits() )>'d<( row.adapted.next_row.unwrap_or(0) )>};
<%- endfor %>
        endcase
        case (outer)
<%- for row in engine.rows() %>
            <% if loop.last %>default<% else %><( loop.index0 )><% endif %>: {is_shared, own_region, term} = {1'b<( u8::from(row.adapted.region.is_none()) )>, <( core.region_bits )>'d<( row.adapted.region.unwrap_or(0) )>, <( core.term_bits )>'d<( row.adapted.term )>};
<%- endfor %>
        endcase
    end

    reg                      running;
    reg [$clog2(TAIL+1)-1:0] tail;

    wire                last       = by_columns ? !has_next : column == first_column;
    wire                repeats    = by_columns && is_shared && copy != LAST_REGION;
    wire [ROW_BITS-1:0] next_outer = repeats ? outer : outer + 1'b1;
<%- if engine.plan.is_folded() %>
    wire                moves      = running && &turn;
<%- else %>

    // The two parts of a sum leave one after the other, so a lone entry takes two clocks.
    reg  has_finished;
    wire moves = running && !(has_finished && last);
<%- endif %>

    assign finishing = moves && last;
    assign region    = own_region | copy;

    always @(posedge clk) begin
        busy       <= start_rows || start_columns || running || tail != 0;
        inner_s1   <= by_columns ? row : column;
        address_s1 <= origin + {{(ADDRESS_BITS-ROW_BITS){1'b0}}, column};
<%- if engine.plan.is_folded() %>
        turn       <= running ? turn + 1'b1 : 2'd0;
<%- else %>
        has_finished <= finishing;
<%- endif %>
        if (start_rows || start_columns) by_columns <= start_columns;
        if (running) tail <= TAIL[$clog2(TAIL+1)-1:0];
        else if (tail != 0) tail <= tail - 1'b1;

        if (moves) begin
            first <= last;
            if (by_columns) row <= next_row;
            else column <= column - 1'b1;
        end
        if (finishing) begin
            outer   <= next_outer;
            row     <= next_outer;
            column  <= next_outer;
            copy    <= repeats ? copy + 1'b1 : {REGION_BITS{1'b0}};
            running <= repeats || outer != LAST_ROW;
        end
        if (!running) begin
            outer   <= 0;
            row     <= 0;
            column  <= 0;
            copy    <= 0;
            first   <= 1'b1;
            running <= start_rows || start_columns;
        end
        if (!resetn) begin
            running <= 1'b0;
            tail    <= 0;
        end
    end

endmodule

`default_nettype wire

