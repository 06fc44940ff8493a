<%- import "macros.v" as m -%>
// The whitening matrix, row by row, each from its first column to the diagonal. Read latency: <( schedule::MEMORY )>.
//
// An entry is {the row's exponent, imaginary, real}; its value is <( formats::MANTISSA )> times 2^exponent.
<% call m::preamble() %>

module <( core.name )>_whitening #(
    parameter ADDRESS_BITS  = <( engine.whitening_bits )>,
    parameter MANTISSA_BITS = <( 2 * formats::MANTISSA.bits )>,  // of both parts
    parameter EXPONENT_BITS = <( formats::EXPONENT_BITS )>,
    parameter ENTRIES       = <( engine.whitening_entries )>
) (
    input  wire clk,
    input  wire write,
    /* verilator lint_off UNUSEDSIGNAL */
    input  wire [ADDRESS_BITS-1:0] write_address,
    input  wire [ADDRESS_BITS-1:0] address,
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire [EXPONENT_BITS+MANTISSA_BITS-1:0] write_entry,
    output reg  [EXPONENT_BITS+MANTISSA_BITS-1:0] entry
);

    localparam USED_BITS = ENTRIES > 1 ? $clog2(ENTRIES) : 1;

    // Apart, they fill their RAMs better. The host writes only while the engine is frozen.
    <% call m::block_ram() %>
    reg [MANTISSA_BITS-1:0] mantissas [0:ENTRIES-1];
    <% call m::block_ram() %>
    reg [EXPONENT_BITS-1:0] exponents [0:ENTRIES-1];
    reg [MANTISSA_BITS-1:0] mantissa_s1;
    reg [EXPONENT_BITS-1:0] exponent_s1;

    always @(posedge clk) begin
        if (write) mantissas[write_address[USED_BITS-1:0]] <= write_entry[0 +: MANTISSA_BITS];
        if (write) exponents[write_address[USED_BITS-1:0]] <= write_entry[MANTISSA_BITS +: EXPONENT_BITS];
        mantissa_s1 <= mantissas[address[USED_BITS-1:0]];
        exponent_s1 <= exponents[address[USED_BITS-1:0]];
        entry       <= {exponent_s1, mantissa_s1};
    end

    // <( core.name )>_whitening.mem has the same entries, for a host that loads them. The core needs no file.
<%- for (exponent, mantissa) in engine.whitening_words() %>
    initial begin exponents[<( loop.index0 )>] = <( exponent )>; mantissas[<( loop.index0 )>] = <( mantissa.bits )>'h<( mantissa.hex )>; end
<%- endfor %>

endmodule

`default_nettype wire

