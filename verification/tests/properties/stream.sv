// Every beat that s_axis takes enters the queue, and m_axis gives no other. These lines go at the end of the top module.

localparam STAGES = `CORRECTION + `LIMITER, QUEUE_BITS = `QUEUE_BITS, DEPTH = 1 << QUEUE_BITS;

(* hierconn *) wire [`CORRECTION:1] \correction_sideband.valid_q ;
(* hierconn *) wire [`LIMITER:1]   \limiter_sideband.valid_q ;
(* hierconn *) wire [QUEUE_BITS:0] \intake.claimed , \queue.held ;
(* hierconn *) wire                \intake.delivered_q ;

reg started = 1'b0, was_reset, last_taken;
always @(posedge aclk) {started, was_reset, last_taken} <= {1'b1, !aresetn, s_axis_tlast};

wire taken = s_axis_tvalid && s_axis_tready;
// The beats that have gone in and not come out.
reg [QUEUE_BITS+1:0] owed;
always @(posedge aclk) owed <= aresetn ? owed + taken - delivered : 0;

// Whether each stage holds a beat, and how many the stages before stage N hold.
wire [STAGES:0]       occupied = {\limiter_sideband.valid_q , \correction_sideband.valid_q , intake_valid};
wire [QUEUE_BITS-1:0] earlier [0:STAGES+1];

assign earlier[0] = 0;

genvar stage;
generate
    for (stage = 0; stage <= STAGES; stage = stage + 1) begin : g_count
        reg [QUEUE_BITS-1:0] count;
        always @(posedge aclk) count <= aresetn ? earlier[stage] + taken : 0;
        always @(*) if (started) assert (count == earlier[stage] + occupied[stage] && count <= stage + 1);
        assign earlier[stage+1] = count;
    end
endgenerate

always @(*) begin
    if (!started) assume (!aresetn);
    if (started) begin
        if (was_reset) assert (!s_axis_tready && !m_axis_tvalid);
        if (intake_valid) assert (intake_last == last_taken);
        // Each beat that is owed is in the pipeline or in the queue, which has room for them all.
        assert (owed == earlier[STAGES+1] + \queue.held && owed <= DEPTH);

        // The rest describes the reachable states, so that induction succeeds.
        assert (owed + \intake.delivered_q + 3 == \intake.claimed + intake_valid && \intake.claimed >= 3);
        if (s_axis_tready) assert (owed < DEPTH && \intake.claimed <= DEPTH);
    end
end
