<%- import "macros.v" as m -%>
// Delays a bus by a fixed number of clocks, to line it up with a longer path.
<% call m::preamble() %>

module <( core.name )>_delay #(
    parameter BITS   = 1,
    parameter CLOCKS = 1   // may be 0
) (
    input  wire            clk,
    input  wire [BITS-1:0] in,
    output wire [BITS-1:0] out
);

    generate
        if (CLOCKS == 0) begin : g_wire
            wire unused_clk = clk;
            assign out = in;
        end else if (CLOCKS > 5 && BITS > 3) begin : g_rings
            // A ring of 16 words in distributed RAM and a register do the work of up to 16 register stages.
            localparam RINGS = (CLOCKS + 15) / 16;

            wire [BITS-1:0] links [0:RINGS];

            assign links[0] = in;
            assign out      = links[RINGS];

            genvar ring;
            for (ring = 0; ring < RINGS; ring = ring + 1) begin : g_ring
                localparam AHEAD = (CLOCKS + ring) / RINGS - 1;

                (* ram_style = "distributed" *)
                reg [BITS-1:0] words [0:15];
                reg [3:0]      write_address = AHEAD[3:0], read_address = 4'd0;
                reg [BITS-1:0] word;

                always @(posedge clk) begin
                    {write_address, read_address} <= {write_address + 4'd1, read_address + 4'd1};
                    words[write_address] <= links[ring];
                    word <= words[read_address];
                end

                assign links[ring+1] = word;
            end
        end else begin : g_registers
            reg  [CLOCKS*BITS-1:0]     stages;
            wire [(CLOCKS+1)*BITS-1:0] chain = {stages, in};

            always @(posedge clk) stages <= chain[CLOCKS*BITS-1:0];

            assign out = chain[CLOCKS*BITS +: BITS];
        end
    endgenerate

endmodule

`default_nettype wire

