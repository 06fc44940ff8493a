<%- import "macros.v" as m -%>
// One function of the magnitude, for each region and bank, with linear interpolation. Latency: <( schedule::TABLE )>.
//
// A word is {slope to the next entry, entry}. Entries are <( tables.plan.entry.to )> and `value` is <( tables.plan.value )>.
<% call m::preamble() %>

module <( core.name )>_table #(
    parameter BITS          = <( tables.plan.entry.to.bits )>,
    parameter INDEX_BITS    = <( tables.plan.index_bits )>,
    parameter FRACTION_BITS = <( INTERPOLATION_BITS )>,
    parameter BANK_BITS     = <( core.bank_bits )>,
    parameter REGION_BITS   = <( core.region_bits )>,
    parameter REGIONS       = <( core.correction().regions() )>,
    parameter NUMBER_BITS   = <( tables.number_bits )>,
    parameter [NUMBER_BITS-1:0] NUMBER = 0
) (
    input  wire clk,
    // {valid, table} of one clock with the {region, bank, index, word} of the next, which leaves time to decode.
    /* verilator lint_off UNUSEDSIGNAL */
    input  wire [NUMBER_BITS+REGION_BITS+BANK_BITS+INDEX_BITS+4*BITS+2:0] load,
    input  wire [BANK_BITS+REGION_BITS-1:0]  address_s0,    // {bank, region}
    input  wire [INDEX_BITS+FRACTION_BITS:0] magnitude_s0,
    /* verilator lint_on UNUSEDSIGNAL */
    output wire [2*(BITS+FRACTION_BITS)-1:0] value
);

    localparam WORD_BITS    = 4 * BITS + 2;
    localparam BANK_WORDS   = 1 << INDEX_BITS, REGION_WORDS = BANK_WORDS << BANK_BITS;
    localparam WORDS        = REGIONS * REGION_WORDS;
    localparam ADDRESS_BITS = REGION_BITS + BANK_BITS + INDEX_BITS;
    localparam USED_BITS    = $clog2(WORDS);

    // Only the idle bank is written.
    <% call m::block_ram() %>
    reg [WORD_BITS-1:0] memory [0:WORDS-1];

    reg                      selected = 1'b0;
    reg  [WORD_BITS-1:0]     word_s2, word_s3;
    wire [FRACTION_BITS-1:0] fraction_s2;
    /* verilator lint_off UNUSEDSIGNAL */
    reg [ADDRESS_BITS-1:0] address_s1;
    /* verilator lint_on UNUSEDSIGNAL */

    always @(posedge clk) begin
        selected <= load[ADDRESS_BITS+WORD_BITS +: NUMBER_BITS+1] == {1'b1, NUMBER};
        if (selected) memory[load[WORD_BITS +: USED_BITS]] <= load[0 +: WORD_BITS];

        address_s1 <= {address_s0[0 +: REGION_BITS], address_s0[REGION_BITS +: BANK_BITS], magnitude_s0[FRACTION_BITS +: INDEX_BITS]};
        word_s2    <= memory[address_s1[USED_BITS-1:0]];
        word_s3    <= word_s2;
    end

    <( core.name )>_delay #(.BITS(FRACTION_BITS), .CLOCKS(2))
        delay_fraction (.clk(clk), .in(magnitude_s0[FRACTION_BITS-1:0]), .out(fraction_s2));
    <( core.name )>_interpolate #(.BITS(BITS)) interpolate (
        .clk(clk), .early_fraction(fraction_s2), .entry(word_s3[0 +: 2*BITS]), .slope(word_s3[2*BITS +: 2*BITS+2]), .value(value)
    );

    // ---- The learned sets, which repeat until all banks are full ----

    localparam LEARNED_WORDS = <( core.learned_banks().len() )> * BANK_WORDS;

    integer bank_start;

    generate
        case (NUMBER)
<%- for table in tables.contents() %>
            <% if loop.last %>default<% else %><( loop.index0 )><% endif %>: begin : g_table<( loop.index0 )>
                initial begin
<%- for set in table %>
                    for (bank_start = <( loop.index0 )> * BANK_WORDS; bank_start < REGION_WORDS; bank_start = bank_start + LEARNED_WORDS) begin
<%- for words in set %>
<%- let region = loop.index - 1 %>
<%- for word in words %>
                        memory[<% if region > 0 %><% if region > 1 %><( region )>*<% endif %>REGION_WORDS+<% endif %>bank_start<% if !loop.first %>+<( loop.index0 )><% endif %>] = <( tables.plan.word_bits() )>'h<( word )>;
<%- endfor %>
<%- endfor %>
                    end
<%- endfor %>
                end
            end
<%- endfor %>
        endcase
    endgenerate

endmodule

`default_nettype wire

