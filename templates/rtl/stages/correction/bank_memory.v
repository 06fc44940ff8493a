<%- import "macros.v" as m -%>
// A small memory whose power-up contents repeat until all banks are full. Read latency: 1.
<% call m::preamble() %>

module <( core.name )>_bank_memory #(
    parameter BITS         = 36,
    parameter ADDRESS_BITS = 2,  // the bank is in the high bits
    parameter ENTRIES      = 2,  // in the banks of the learned sets
    parameter [ENTRIES*BITS-1:0] CONTENTS = 0
) (
    input  wire                    clk<% call m::and_step() %>,
    input  wire                    write,
    input  wire [ADDRESS_BITS-1:0] write_address,
    input  wire [BITS-1:0]         write_data,
    input  wire [ADDRESS_BITS-1:0] address,
    output reg  [BITS-1:0]         data
);
<%- call m::own_step() %>

    <% call m::distributed_ram() %>
    reg [BITS-1:0] memory [0:(1<<ADDRESS_BITS)-1];
    integer        entry;

    initial
        for (entry = 0; entry < (1 << ADDRESS_BITS); entry = entry + 1)
            memory[entry] = CONTENTS[(entry%ENTRIES)*BITS +: BITS];

    always @(posedge clk) begin
        if (write) memory[write_address] <= write_data;
        <% if pace.is_folded() %>if (step) <% endif %>data <= memory[address];
    end

endmodule

`default_nettype wire

