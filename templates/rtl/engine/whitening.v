<%- import "macros.v" as m -%>
// The whitening matrices: for each region, the lower triangle row by row. Read latency: <( schedule::MEMORY )>.
//
// An entry is {the row's exponent, imaginary, real}; its value is <( formats::MANTISSA )> times 2^exponent.
<% call m::preamble() %>

module <( core.name )>_whitening #(
    parameter ADDRESS_BITS = <( engine.whitening_bits )>,
    parameter BITS         = <( formats::EXPONENT_BITS + 2 * formats::MANTISSA.bits )>,
    parameter ENTRIES      = <( engine.whitening_entries )>
) (
    input  wire clk,
    input  wire write,
    /* verilator lint_off UNUSEDSIGNAL */
    input  wire [ADDRESS_BITS-1:0] write_address,
    input  wire [ADDRESS_BITS-1:0] address,
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire [BITS-1:0] write_entry,
    output reg  [BITS-1:0] entry
);

    localparam USED_BITS = ENTRIES > 1 ? $clog2(ENTRIES) : 1;

    // The host writes only while the engine is frozen.
    <% call m::block_ram() %>
    reg [BITS-1:0] memory [0:ENTRIES-1];
    reg [BITS-1:0] entry_s1;

    always @(posedge clk) begin
        if (write) memory[write_address[USED_BITS-1:0]] <= write_entry;
        entry_s1 <= memory[address[USED_BITS-1:0]];
        entry    <= entry_s1;
    end

    // <( core.name )>_whitening.mem has the same entries, for a host that loads them. The core needs no file.
<%- for word in engine.whitening_words() %>
    initial memory[<( loop.index0 )>] = <( formats::EXPONENT_BITS + 2 * formats::MANTISSA.bits )>'h<( word )>;
<%- endfor %>

endmodule

`default_nettype wire

