<%- import "macros.v" as m -%>
// The gradient g and the whitened gradient zeta, each by row. It takes one part at a time. Read latency: <( schedule::MEMORY )>.
<% call m::preamble() %>

module <( core.name )>_vectors #(
    parameter ROW_BITS = <( engine.plan.row_bits() )>,
    parameter BITS     = <( formats::GRADIENT.bits )>  // of each part
) (
    input  wire                clk,
    input  wire                write,
    input  wire [ROW_BITS+1:0] write_address,  // {is zeta, row, imaginary}
    input  wire [BITS-1:0]     write_part,
    input  wire [ROW_BITS:0]   address,        // {is zeta, row}
    output wire [2*BITS-1:0]   entry
);

    genvar part;
    generate
        for (part = 0; part < 2; part = part + 1) begin : g_part
            // No sweep reads the vector that it writes.
            <% call m::block_ram() %>
            reg [BITS-1:0] memory [0:(2<<ROW_BITS)-1];
            reg [BITS-1:0] part_s1, part_s2;

            always @(posedge clk) begin
                if (write && write_address[0] == part) memory[write_address[ROW_BITS+1:1]] <= write_part;
                part_s1 <= memory[address];
                part_s2 <= part_s1;
            end

            assign entry[part*BITS +: BITS] = part_s2;
        end
    endgenerate

endmodule

`default_nettype wire

