// The output keeps the rules of AXI4-Stream, and offers a word whenever it has one.
// These lines go at the end of the queue module. That it never overflows follows from stream.sv.

reg started = 1'b0;
always @(posedge clk) started <= 1'b1;

wire leaves = out_valid && out_ready;
// The words that have come in and not left, and the clocks for which none of them has been offered.
reg [ADDRESS_BITS:0] held;
reg [1:0]            silence;
reg                  was_reset, waited;
reg [BITS-1:0]       last_data;

always @(posedge clk) begin
    {was_reset, waited, last_data} <= {!resetn, out_valid && !out_ready, out_data};
    held    <= held + in_valid - leaves;
    silence <= held != 0 && !out_valid ? silence + 1 : 0;
    if (!resetn) {held, silence} <= 0;
end

wire [ADDRESS_BITS-1:0] in_memory    = write_address - read_address;
wire [ADDRESS_BITS:0]   in_registers = out_valid + read_valid;

always @(*)
    if (started) begin
        if (was_reset) assert (!out_valid);
        if (waited && !was_reset) assert (out_valid && out_data == last_data);
        if (out_valid) assert (held != 0);
        assert (held <= 1 << ADDRESS_BITS);
        // A word is offered without waiting for `out_ready`.
        assert (silence <= 2);

        // The rest describes the reachable states, so that induction succeeds.
        assert (held == in_memory + in_registers);
        if (in_registers < 2) assert (in_memory <= 1);
        if (silence == 1) assert (read_valid || out_valid);
        if (silence == 2) assert (out_valid);
    end
