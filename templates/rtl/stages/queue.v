<%- import "macros.v" as m -%>
// The output queue, which absorbs back-pressure. The intake keeps it from overflowing. Latency: 3.
//
// `out_data` is zero unless it is valid, from power-up on, since some DACs convert it whatever `out_valid` says.
<% call m::preamble() %>

module <( core.name )>_queue #(
    parameter BITS         = 33,
    parameter ADDRESS_BITS = 7
) (
    input  wire            clk,
    input  wire            resetn,
    input  wire            in_valid,
    input  wire [BITS-1:0] in_data,
    output reg             out_valid = 1'b0,
    input  wire            out_ready,
    output reg  [BITS-1:0] out_data = 0
);

    // An entry is never read in the clock that writes it.
    <% call m::block_ram() %>
    reg [BITS-1:0]         memory [0:(1<<ADDRESS_BITS)-1];
    reg [ADDRESS_BITS-1:0] write_address = 0, read_address = 0;
    reg [BITS-1:0]         read_data;
    reg                    read_valid = 1'b0;

    wire out_free  = !out_valid || out_ready;
    wire read_free = !read_valid || out_free;
    wire stored    = write_address != read_address;
    wire to_zero   = !resetn || (out_free && !read_valid);

    always @(posedge clk) begin
        if (in_valid)  memory[write_address] <= in_data;
        if (read_free) read_data <= memory[read_address];

        // As the register's own reset, this puts no logic behind the memory or ahead of the port.
        if (to_zero)       out_data <= 0;
        else if (out_free) out_data <= read_data;

        if (!resetn) begin
            write_address <= 0;
            read_address  <= 0;
            read_valid    <= 1'b0;
            out_valid     <= 1'b0;
        end else begin
            if (in_valid)            write_address <= write_address + 1'b1;
            if (read_free && stored) read_address <= read_address + 1'b1;
            if (read_free)           read_valid <= stored;
            if (out_free)            out_valid <= read_valid;
        end
    end

endmodule

`default_nettype wire

