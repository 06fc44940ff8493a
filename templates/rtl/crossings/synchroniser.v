<%- import "macros.v" as m -%>
// Brings a signal into this clock. It must come straight from a register, and change by one bit at a time.
<% call m::preamble() %>

module <( core.name )>_synchroniser #(
    parameter BITS = 1
) (
    input  wire            clk,
    input  wire [BITS-1:0] in,
    output wire [BITS-1:0] out
);

    (* ASYNC_REG = "TRUE", altera_attribute = "-name SYNCHRONIZER_IDENTIFICATION FORCED" *)
    reg [BITS-1:0] unsettled = 0, settled = 0;

    always @(posedge clk) begin
        unsettled <= in;
        settled   <= unsettled;
    end

    assign out = settled;

endmodule

`default_nettype wire

