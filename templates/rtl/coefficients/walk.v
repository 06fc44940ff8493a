<%- import "macros.v" as m -%>
// Steps through every term of every region, one a clock.
<% call m::preamble() %>

module <( core.name )>_walk #(
    parameter REGION_BITS = <( core.region_bits )>,
    parameter TERM_BITS   = <( core.term_bits )>,
    parameter [REGION_BITS-1:0] LAST_REGION = <( core.last_region() )>,
    parameter [TERM_BITS-1:0]   LAST_TERM   = <( core.last_term() )>
) (
    input  wire                             clk,
    input  wire                             resetn,
    input  wire                             start,
    output reg                              valid = 1'b0,
    output wire [REGION_BITS+TERM_BITS-1:0] index
);

    reg [REGION_BITS-1:0] region;
    reg [TERM_BITS-1:0]   term;

    assign index = {region, term};

    always @(posedge clk) begin
        term <= valid && term != LAST_TERM ? term + 1'b1 : {TERM_BITS{1'b0}};
        if (!valid) region <= 0;
        else if (term == LAST_TERM) region <= region + 1'b1;

        if (!resetn) valid <= 1'b0;
        else valid <= start || (valid && !(term == LAST_TERM && region == LAST_REGION));
    end

endmodule

`default_nettype wire

