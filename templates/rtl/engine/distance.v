<%- import "macros.v" as m -%>
// How far a coefficient word has moved from the one that the host committed, or zero if not enabled. Latency: 1.
<% call m::preamble() %>

module <( core.name )>_distance #(
    parameter BITS = <( engine.plan.word.to.bits )>  // of each part
) (
    input  wire                  clk,
    input  wire                  enable,
    input  wire [2*BITS-1:0]     word,
    input  wire [2*BITS-1:0]     committed,
    output reg  [2*(BITS+1)-1:0] distance
);

    wire [BITS:0] word_re, word_im, committed_re, committed_im;

    <( core.name )>_align #(.IN_BITS(BITS), .OUT_BITS(BITS + 1))
        widen_word (.in(word), .out({word_im, word_re})),
        widen_committed (.in(committed), .out({committed_im, committed_re}));

    always @(posedge clk) distance <= enable ? {word_im - committed_im, word_re - committed_re} : {(2*(BITS+1)){1'b0}};

endmodule

`default_nettype wire

