// Each beat leaves the pipeline after LATENCY clocks, with its `last`. These lines go at the end of the datapath module.
//
// This needs no induction: it is shown for that many clocks from any state at all.

reg [LATENCY:1] valid_then, last_then;

always @(posedge clk) begin
    valid_then <= resetn ? {valid_then, valid_s0} : 0;
    last_then  <= {last_then, last_s0};
end

always @(*) assert (valid == valid_then[LATENCY] && last == last_then[LATENCY]);
