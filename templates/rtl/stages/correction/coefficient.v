<%- import "macros.v" as m -%>
// One term's coefficient, <( core.correction().load.to )>, for each bank and region. Read latency: 1.
<% call m::preamble() %>

module <( core.name )>_coefficient #(
    parameter BITS         = <( core.correction().load.to.bits )>,
    parameter ADDRESS_BITS = <( core.bank_address_bits() )>,  // {bank, region}
    parameter TERM_BITS    = <( core.term_bits )>,
    parameter [TERM_BITS-1:0] TERM = 0,
    // The power-up {imaginary, real} of each learned set and region, highest first.
    parameter [<( 2 * core.learned_slots() )>*BITS-1:0] LEARNED = 0
) (
    input  wire clk<% call m::and_step() %>,
    // {valid, term} of one clock with the {address, coefficient} of the next, which leaves time to decode.
    input  wire [TERM_BITS+ADDRESS_BITS+2*BITS:0] load,
    input  wire [ADDRESS_BITS-1:0]                address,
    output wire [2*BITS-1:0]                      coefficient
);

    reg selected = 1'b0;

    always @(posedge clk) selected <= load[ADDRESS_BITS+2*BITS +: TERM_BITS+1] == {1'b1, TERM};

    <( core.name )>_bank_memory #(.BITS(2 * BITS), .ADDRESS_BITS(ADDRESS_BITS), .ENTRIES(<( core.learned_slots() )>), .CONTENTS(LEARNED)) banks (
        <% call m::clock() %>, .write(selected), .write_address(load[2*BITS +: ADDRESS_BITS]), .write_data(load[0 +: 2*BITS]),
        .address(address), .data(coefficient)
    );

endmodule

`default_nettype wire

