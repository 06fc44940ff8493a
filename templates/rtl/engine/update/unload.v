<%- import "macros.v" as m -%>
// Names the coefficients whose correlations the last pass has made, each for two clocks: its real part, then its imaginary.
<% call m::preamble() %>

module <( core.name )>_unload #(
    parameter ROW_BITS        = <( engine.plan.row_bits() )>,
    parameter INDEX_BITS      = <( core.region_bits + core.term_bits )>,  // {region, term}
    parameter CORRELATOR_BITS = <( engine.correlator_bits() )>,
    parameter SLOT_BITS       = <( engine.slot_bits )>
) (
    input  wire                       clk,
    input  wire                       resetn,
    input  wire                       start,
    input  wire                       is_first_pass,
    output wire                       busy,
    output reg                        valid,
    output reg                        imaginary,
    output reg  [ROW_BITS-1:0]        row,  // of the whitening
    output reg  [INDEX_BITS-1:0]      index,
    output reg  [CORRELATOR_BITS-1:0] correlator,
    output reg  [SLOT_BITS-1:0]       slot
);

    reg [ROW_BITS-1:0] place;
    reg                walking, is_second, ends_pass;

    assign busy = walking || valid;

    always @(posedge clk) begin
        case (place)
<%- for entry in engine.unloading() %>
            <% if loop.last %>default<% else %><( loop.index0 )><% endif %>: {ends_pass, row, index, correlator, slot} <= {1'b<( u8::from(entry.ends_pass.clone()) )>, <( engine.plan.row_bits() )>'d<( entry.row )>, <( core.region_bits )>'d<( entry.region )>, <( core.term_bits )>'d<( entry.term )>, <( engine.correlator_bits() )>'d<( entry.correlator )>, <( engine.slot_bits )>'d<( entry.slot )>};
<%- endfor %>
        endcase
        valid     <= resetn && walking;
        imaginary <= is_second;
        is_second <= walking && !is_second;
        if (walking && is_second) begin
            place   <= place + 1'b1;
            walking <= !ends_pass;
        end
        if (start) walking <= 1'b1;
        if (start && is_first_pass) place <= 0;
        if (!resetn) walking <= 1'b0;
    end

endmodule

`default_nettype wire

