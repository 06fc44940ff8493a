<%- import "macros.v" as m -%>
// The supervisor's program. Read latency: 2.
//
// It aligns the feedback, decides whether a block can be trusted, and picks the step.
// Names in capitals are the ports in <( core.name )>_ports.v, or tasks and status bits.
// Variables that begin with `set.` exist once for each set, and those with `antenna.` for each antenna.
<% call m::preamble() %>

module <( core.name )>_program #(
    parameter ADDRESS_BITS = <( MemorySizes::COUNTER_BITS )>,
    parameter BITS         = <( code.sizes.instruction_bits() )>
) (
    input  wire                    clk,
    input  wire [ADDRESS_BITS-1:0] address,
    output reg  [BITS-1:0]         instruction
);

    <% call m::block_ram() %>
    reg [BITS-1:0] steps [0:(1<<ADDRESS_BITS)-1];
    reg [BITS-1:0] instruction_s1;

    always @(posedge clk) begin
        instruction_s1 <= steps[address];
        instruction    <= instruction_s1;
    end

    initial begin
<%- for step in code.steps %>
<%- if !step.heading.is_empty() %>
<% for line in step.heading %>
        // <( line )>
<%- endfor %>
<%- endif %>
        steps[<( "{:>4}"|format(loop.index0) )>] = <( code.sizes.instruction_bits() )>'h<( code.hex(step) )>;  // <( step.meaning )>
<%- endfor %>
    end

endmodule

`default_nettype wire

