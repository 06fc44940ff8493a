// Each beat passes the correction and the limiter in their latency, with its `last`. These lines go at the end of the top
// module.
//
// This needs no induction: it is shown from any state at all. The delay lines take one clock more, to set their addresses.

localparam LATENCY = `CORRECTION + `LIMITER;

reg [LATENCY:1] valid_then, last_then;

always @(posedge aclk) begin
    valid_then <= aresetn ? {valid_then, intake_valid} : 0;
    last_then  <= {last_then, intake_last};
end

always @(*) assert (limiter_valid == valid_then[LATENCY] && limiter_last == last_then[LATENCY]);
