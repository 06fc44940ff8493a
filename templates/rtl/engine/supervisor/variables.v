<%- import "macros.v" as m -%>
// The supervisor's memory: a page of variables for each set and for each antenna, then all others, and the constants. Read latency: 2.
<% call m::preamble() %>

module <( core.name )>_variables #(
    parameter ADDRESS_BITS = <( code.sizes.address_bits )>,
    parameter BITS         = <( REAL.bits )>  // <( REAL )>
) (
    input  wire                    clk,
    input  wire [ADDRESS_BITS-1:0] read_address,
    output reg  [BITS-1:0]         value,
    input  wire                    write,
    input  wire [ADDRESS_BITS-1:0] write_address,
    input  wire [BITS-1:0]         new_value
);

    // What is read in the clock of a write is not used.
    <% call m::block_ram() %>
    reg [BITS-1:0] memory [0:(1<<ADDRESS_BITS)-1];
    reg [BITS-1:0] value_s1;

    always @(posedge clk) begin
        if (write) memory[write_address] <= new_value;
        value_s1 <= memory[read_address];
        value    <= value_s1;
    end

    initial begin
<%- for constant in code.constants %>
        memory[<( constant.address )>] = <( REAL.bits )>'h<( "{:016x}"|format(constant.code) )>;  // <( constant.meaning )>
<%- endfor %>
    end

endmodule

`default_nettype wire

