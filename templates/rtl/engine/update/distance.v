<%- import "macros.v" as m -%>
// One part of a coefficient word, and how far it has moved from the one that the host committed, or zero if not enabled.
//
// Both come <( schedule::STORE + 1 )> clocks after the word's index went to the store, with `imaginary` and `enable`.
<% call m::preamble() %>

module <( core.name )>_distance #(
    parameter BITS = <( engine.plan.word.to.bits )>  // of each part
) (
    input  wire              clk,
    input  wire              imaginary,
    input  wire              enable,
    input  wire [2*BITS-1:0] word,
    input  wire [2*BITS-1:0] committed,
    output reg  [BITS-1:0]   part,
    output reg  [BITS:0]     distance
);

    wire            is_imaginary, is_enabled;
    wire [BITS-1:0] now    = is_imaginary ? word[BITS +: BITS] : word[0 +: BITS];
    wire [BITS-1:0] origin = is_imaginary ? committed[BITS +: BITS] : committed[0 +: BITS];

    <( core.name )>_delay #(.BITS(2), .CLOCKS(<( schedule::STORE )>)) delay_choice (.clk(clk), .in({imaginary, enable}), .out({is_imaginary, is_enabled}));

    always @(posedge clk) begin
        part     <= now;
        distance <= is_enabled ? {now[BITS-1], now} - {origin[BITS-1], origin} : {(BITS+1){1'b0}};
    end

endmodule

`default_nettype wire

