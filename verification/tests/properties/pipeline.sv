// Each beat passes the correction and the limiter in their latency, with its `last`. These lines go at the end of the top
// module.
//
// This needs no induction: it is shown from any state at all. The delay lines take one step more, to set their addresses.

localparam LATENCY = `CORRECTION + `LIMITER;

reg [LATENCY:1] valid_then, last_then;

`ifdef FOLDED
wire moves = step;
`else
wire moves = 1'b1;
`endif

always @(posedge aclk) begin
    if (moves) {valid_then, last_then} <= {valid_then[LATENCY-1:1], intake_valid, last_then[LATENCY-1:1], intake_last};
    if (!aresetn) valid_then <= 0;
end

`ifdef FOLDED
// A reset starts a step anew, so one in every other clock would stop them.
always @(*) assume (aresetn);
`endif
always @(*) assert (limiter_valid == valid_then[LATENCY] && limiter_last == last_then[LATENCY]);
