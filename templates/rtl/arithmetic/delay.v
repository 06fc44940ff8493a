<%- import "macros.v" as m -%>
// Delays a bus by a fixed number of <( pace.unit() )>s, to line it up with a longer path.
<% call m::preamble() %>

module <( pace.library )>_delay #(
    parameter BITS   = 1,
    parameter CLOCKS = 1   // may be 0
) (
    input  wire            clk<% call m::and_step() %>,
    input  wire [BITS-1:0] in,
    output wire [BITS-1:0] out
);
<%- call m::own_step() %>

    // Up to these sizes, registers cost less than a ring with its addresses.
    localparam FEW_CLOCKS = 5, FEW_BITS = 3;

    generate
        if (CLOCKS == 0) begin : g_wire
            wire unused_clk = clk<% if pace.is_folded() %> ^ step<% endif %>;
            assign out = in;
        end else if (CLOCKS > FEW_CLOCKS && BITS > FEW_BITS) begin : g_rings
            // A ring of words in distributed RAM and a register do the work of as many register stages.
            localparam RING_BITS = 4, RING_WORDS = 1 << RING_BITS;
            localparam RINGS     = (CLOCKS + RING_WORDS - 1) / RING_WORDS;

            wire [BITS-1:0] links [0:RINGS];

            assign links[0] = in;
            assign out      = links[RINGS];

            genvar ring;
            for (ring = 0; ring < RINGS; ring = ring + 1) begin : g_ring
                localparam RING_CLOCKS = (CLOCKS + ring) / RINGS;
                // The register of the address and that of the word take a clock each.
                localparam BEHIND = RING_CLOCKS - 2;

                <% call m::distributed_ram() %>
                reg [BITS-1:0]      words [0:RING_WORDS-1];
                reg [RING_BITS-1:0] write_address = 0, read_address;
                reg [BITS-1:0]      word;

                // The read address is derived from the write address, so a bit flip in either heals after one round.
                <% call m::always() %> begin
                    write_address <= write_address + 1'b1;
                    read_address  <= write_address - BEHIND[RING_BITS-1:0];
                    words[write_address] <= links[ring];
                    word <= words[read_address];
                end

                assign links[ring+1] = word;
            end
        end else begin : g_registers
            reg  [CLOCKS*BITS-1:0]     stages;
            wire [(CLOCKS+1)*BITS-1:0] chain = {stages, in};

            <% call m::always() %> stages <= chain[CLOCKS*BITS-1:0];

            assign out = chain[CLOCKS*BITS +: BITS];
        end
    endgenerate

endmodule

`default_nettype wire

