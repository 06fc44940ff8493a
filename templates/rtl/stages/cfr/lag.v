<%- import "macros.v" as m -%>
// Hands each beat back <( cfr.design.lag_of_a_pass() )> samples later. After a reset it gives zeros until then. Read latency: <( LAG_CLOCKS )>.
<% call m::preamble() %>

module <( core.name )>_cfr_lag #(
    parameter BITS         = <( core.lanes * 32 )>,
    parameter LAG_BEATS    = <( cfr.design.lag_of_a_pass() / core.lanes )>,
    parameter ADDRESS_BITS = <( cfr.lag_bits(core.lanes.clone()) )>  // for those, and for the beats between `write` and `read`
) (
    input  wire            clk<% call m::and_step() %>,
    input  wire            resetn,
    input  wire            write,
    input  wire [BITS-1:0] in,
    input  wire            read,
    output reg  [BITS-1:0] out
);
<%- call m::own_step() %>

    // An entry is never read in the clock that writes it.
    <% call m::block_ram() %>
    reg [BITS-1:0]         memory [0:(1<<ADDRESS_BITS)-1];
    reg [ADDRESS_BITS-1:0] write_address, read_address;
    reg [BITS-1:0]         stored_s1;
    reg                    filled, filled_s1;

    <% call m::always_with_reset() %> begin
        if (write) memory[write_address] <= in;
        stored_s1 <= memory[read_address];
        filled_s1 <= filled;
        out       <= filled_s1 ? stored_s1 : {BITS{1'b0}};

        if (write) write_address <= write_address + 1'b1;
        if (read) read_address <= read_address + 1'b1;
        if (read && &read_address) filled <= 1'b1;
        if (!resetn) begin
            write_address <= 0;
            read_address  <= -LAG_BEATS[ADDRESS_BITS-1:0];
            filled        <= 1'b0;
        end
    end

endmodule

`default_nettype wire

