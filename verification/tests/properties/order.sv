// Words leave the queue unchanged, once each and in order. These lines follow queue.sv.

// One word is followed through. `follow` is free, so what holds for that word holds for all.
(* anyseq *) reg     follow;
reg                  following;
reg [BITS-1:0]       followed;
reg [ADDRESS_BITS:0] ahead;
reg [ADDRESS_BITS-1:0] followed_address;

always @(posedge clk) begin
    if (!following && follow && in_valid) begin
        {following, followed, followed_address} <= {1'b1, in_data, write_address};
        ahead <= held - leaves;
    end
    if (following && leaves) {following, ahead} <= {ahead != 0, ahead - 1'b1};
    if (!resetn) following <= 1'b0;
end

wire [ADDRESS_BITS-1:0] ahead_in_memory = followed_address - read_address;

always @(*) begin
    if (!started) assume (!resetn);
    // stream.sv proves this.
    if (started && resetn) assume (held + in_valid - leaves <= 1 << ADDRESS_BITS);

    if (started && following) begin
        if (ahead == 0 && out_valid) assert (out_data == followed);

        // The rest describes the reachable states, so that induction succeeds.
        assert (ahead < held);
        if (ahead == out_valid && read_valid) assert (read_data == followed);
        if (ahead >= in_registers) assert (ahead == ahead_in_memory + in_registers && memory[followed_address] == followed);
    end
end
