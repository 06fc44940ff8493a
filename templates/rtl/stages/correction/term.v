<%- import "macros.v" as m -%>
// One term's share of its phasor's gain: its coefficient times its envelope, exactly.
//
// `envelope` comes 1 <( pace.unit() )> after `address`, and `weighted` 3 <( pace.unit() )>s after that.
<% call m::preamble() %>

module <( core.name )>_term #(
<%- call m::product_parameters(2) %>
    parameter BITS          = <( core.correction().load.to.bits )>,
    parameter ENVELOPE_BITS = <( core.correction().formats.envelope.bits )>,
    parameter ADDRESS_BITS  = <( core.bank_address_bits() )>,
    parameter TERM_BITS     = <( core.term_bits )>,
    parameter [TERM_BITS-1:0] TERM = 0,
    parameter [<( 2 * core.learned_slots() )>*BITS-1:0] LEARNED = 0
) (
    input  wire                                   clk<% call m::and_step() %>,
<%- call m::product_ports() %>
    input  wire [TERM_BITS+ADDRESS_BITS+2*BITS:0] load,
    input  wire [ADDRESS_BITS-1:0]                address,
    input  wire [ENVELOPE_BITS-1:0]               envelope,
    output wire [2*(BITS+ENVELOPE_BITS)-1:0]      weighted
);

    wire [2*BITS-1:0] coefficient;

    <( core.name )>_coefficient #(.TERM(TERM), .LEARNED(LEARNED))
        look_up (<% call m::clock() %>, .load(load), .address(address), .coefficient(coefficient));
    <( pace.library )>_scale #(<% call m::products("PRODUCTS") %>.BITS(BITS), .FACTOR_BITS(ENVELOPE_BITS))
        weigh (<% call m::clock() %>, .value(coefficient), .factor(envelope), .product(weighted)<% call m::share_all() %>);

endmodule

`default_nettype wire

