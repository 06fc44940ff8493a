<%- import "macros.v" as m -%>
// A memory of coefficient words, {imaginary, real}, each <( core.correction().load.from )>. It powers up with the learned ones.
//
// Read latency: 2. An entry that is read in the clock that writes it is undefined.
<% call m::preamble() %>

module <( core.name )>_words #(
    parameter BITS         = <( 2 * WORD_BITS )>,
    parameter SETS         = 1,
    parameter WORDS        = <( core.correction().words() )>,  // of each set, region by region
    parameter ADDRESS_BITS = <( core.word_address_bits() )>
) (
    input  wire clk,
    input  wire write,
    /* verilator lint_off UNUSEDSIGNAL */
    input  wire [ADDRESS_BITS-1:0] write_address,
    input  wire [ADDRESS_BITS-1:0] address,
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire [BITS-1:0] write_data,
    output reg  [BITS-1:0] data
);

    localparam USED_BITS = SETS * WORDS > 1 ? $clog2(SETS * WORDS) : 1;

    <% call m::block_ram() %>
    reg [BITS-1:0] memory [0:SETS*WORDS-1];
    reg [BITS-1:0] data_s1;
    integer        base;

    always @(posedge clk) begin
        if (write) memory[write_address[USED_BITS-1:0]] <= write_data;
        data_s1 <= memory[address[USED_BITS-1:0]];
        data    <= data_s1;
    end

    // The learned sets repeat in any further ones.
    localparam LEARNED_SETS = <( core.stored_banks().len() )>;

    initial begin
<%- for words in core.words() %>
        for (base = <( loop.index0 )> * WORDS; base < SETS * WORDS; base = base + LEARNED_SETS * WORDS) begin
<%- for word in words %>
            memory[base<% if word.address > 0 %>+<( word.address )><% endif %>] = 64'h<( "{:08x}_{:08x}"|format(word.value.im, word.value.re) )>;  // region <( word.region )>, <( word.term )>
<%- endfor %>
        end
<%- endfor %>
    end

endmodule

`default_nettype wire

