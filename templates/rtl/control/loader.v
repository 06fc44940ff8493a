<%- import "macros.v" as m -%>
// Rounds the staged words to coefficients and writes them into the idle bank, one a clock.
<% call m::preamble() %>

module <( core.name )>_loader #(
    parameter REGION_BITS = <( core.region_bits )>,
    parameter TERM_BITS   = <( core.term_bits )>,
    parameter BITS        = <( core.plan.load.to.bits )>
) (
    input  wire                             clk,
    input  wire                             resetn,
    input  wire                             start,
    output wire                             busy,
    output wire [REGION_BITS+TERM_BITS-1:0] index_s0,
    input  wire [63:0]                      word_s3,

    output reg                    load_valid = 1'b0,
    output reg  [REGION_BITS-1:0] load_region,
    output reg  [TERM_BITS-1:0]   load_term,
    output reg  [2*BITS-1:0]      load_coefficient
);

    reg  [5:1]                       valid = 5'd0;
    wire [REGION_BITS+TERM_BITS-1:0] index_s5;
    wire [2*BITS-1:0]                coefficient_s5;
    wire                             unused_saturated;

    <( core.name )>_walk walk (.clk(clk), .resetn(resetn), .start(start), .valid(busy), .index(index_s0));
    <( core.name )>_delay #(.BITS(REGION_BITS + TERM_BITS), .CLOCKS(5)) delay_index (.clk(clk), .in(index_s0), .out(index_s5));
    <( core.name )>_cast #(<% call m::cast(core.plan.load, 2) %>)
        round_word (.clk(clk), .in(word_s3), .out(coefficient_s5), .saturated(unused_saturated));

    always @(posedge clk) begin
        {load_valid, valid} <= resetn ? {valid, busy} : 6'd0;
        {load_region, load_term, load_coefficient} <= {index_s5, coefficient_s5};
    end

endmodule

`default_nettype wire

