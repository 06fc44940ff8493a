// Every beat that s_axis takes enters the queue as BEATS beats, and m_axis gives no other. These lines go at the end of
// the top module.

localparam BEATS = `BEATS, CLOCKS = `CLOCKS, QUEUE_BITS = `QUEUE_BITS, DEPTH = 1 << QUEUE_BITS;

reg started = 1'b0, was_reset, last_taken;
reg [6:0] tick;  // of a step at the output
reg [3:0] part;  // that step, within one at the input

wire taken     = s_axis_tvalid && s_axis_tready;
wire out_moves = tick == CLOCKS - 1, in_moves = out_moves && part == BEATS - 1;

always @(posedge aclk) begin
    {started, was_reset} <= {1'b1, !aresetn};
    tick <= out_moves || !aresetn ? 0 : tick + 1;
    part <= in_moves || !aresetn ? 0 : part + out_moves;
    if (taken) last_taken <= s_axis_tlast;
end

// ---- The places that a beat passes: some at the input's pace, any serialiser, and the rest at the output's ----

(* hierconn *) wire [`CORRECTION:1] \correction_sideband.valid_q ;
(* hierconn *) wire [`LIMITER:1]    \limiter_sideband.valid_q ;
(* hierconn *) wire [QUEUE_BITS:0]  \intake.claimed , \queue.held ;
(* hierconn *) wire                 \intake.taken_q , \intake.delivered_q ;

`ifdef INTERPOLATOR
(* hierconn *) wire [`INTERPOLATOR:1]  \interpolator_sideband.valid_q ;
(* hierconn *) wire [`RANGE_LIMITER:1] \range_limiter_sideband.valid_q ;
localparam EARLY = 1 + `INTERPOLATOR, LATE = `RANGE_LIMITER + `CORRECTION + `LIMITER;
wire [EARLY-1:0] early = {\interpolator_sideband.valid_q , intake_valid};
wire [LATE-1:0]  late  = {\limiter_sideband.valid_q , \correction_sideband.valid_q , \range_limiter_sideband.valid_q };
`else
localparam EARLY = 1, LATE = `CORRECTION + `LIMITER;
wire [EARLY-1:0] early = intake_valid;
wire [LATE-1:0]  late  = {\limiter_sideband.valid_q , \correction_sideband.valid_q };
`endif

`ifdef FOLDED_INPUT
(* hierconn *) wire \intake.waiting ;
(* hierconn *) wire [`SIDEBAND_BITS-1:0] \intake.waiting_sideband ;
wire waiting = \intake.waiting ;
reg  last_stepped;

always @(posedge aclk) if (in_moves) last_stepped <= last_taken;
always @(*)
    if (started) begin
        if (waiting) assert (\intake.waiting_sideband [0] == last_taken);
        if (waiting && s_axis_tready) assert (in_moves);
    end
`else
wire waiting = 1'b0, last_stepped = last_taken;
`endif

`ifdef FOLDED
(* hierconn *) wire [$clog2(CLOCKS)-1:0] \pacer.phase ;
(* hierconn *) wire \pacer.is_before_last ;
always @(*) if (started) assert (\pacer.phase == tick && step == out_moves && \pacer.is_before_last == (tick == CLOCKS - 2));
`endif

`ifdef SERIALISER
(* hierconn *) wire [$clog2(BEATS*CLOCKS)-1:0] \input_pacer.phase ;
(* hierconn *) wire \input_pacer.is_before_last ;
wire serialising = serialiser_valid;
reg  last_serialised;

always @(posedge aclk) if (in_moves) last_serialised <= interpolator_last;
(* hierconn *) wire \serialiser.ends_packet ;
always @(*)
    if (started) begin
        assert (\input_pacer.phase == part * CLOCKS + tick && input_step == in_moves);
        assert (\input_pacer.is_before_last == (\input_pacer.phase == BEATS * CLOCKS - 2));
        if (serialising) assert (\serialiser.ends_packet == last_serialised);
        if (serialising && out_moves) assert (serialiser_last == (last_serialised && part == BEATS - 1));
    end
`else
wire serialising = 1'b0;
`endif

// ---- The output beats that have gone in and not left place N, which is the sum of what the places up to it hold ----

localparam PLACES = EARLY + LATE + 2;

wire [QUEUE_BITS+1:0] up_to [0:PLACES];
reg  [QUEUE_BITS+1:0] owed;

assign up_to[0] = 0;

always @(posedge aclk) owed <= aresetn ? owed + (taken ? BEATS : 0) - delivered : 0;

genvar place;
generate
    for (place = 0; place < PLACES; place = place + 1) begin : g_count
        wire [3:0] holds, leaving;

        if (place == 0) begin
            assign holds = waiting ? BEATS : 0;
`ifdef FOLDED_INPUT
            assign leaving = in_moves ? holds : 0;
`else
            assign leaving = taken;
`endif
        end else if (place <= EARLY) begin
            assign holds = early[place-1] ? BEATS : 0, leaving = in_moves ? holds : 0;
        end else if (place == EARLY + 1) begin
            assign holds = serialising ? BEATS - part : 0;
`ifdef SERIALISER
            assign leaving = serialising && out_moves;
`else
            assign leaving = early[EARLY-1] && in_moves;
`endif
        end else begin
            assign holds = late[place-EARLY-2], leaving = out_moves && holds;
        end

        reg [QUEUE_BITS+1:0] count;
        always @(posedge aclk) count <= aresetn ? count + (taken ? BEATS : 0) - leaving : 0;
        always @(*) if (started) assert (count == up_to[place] + holds && count <= (place <= EARLY + 1 ? (place + 1) * BEATS : (EARLY + 2) * (BEATS - 1) + place + 1));
        assign up_to[place+1] = count;
    end
endgenerate

always @(*) begin
    if (!started) assume (!aresetn);
    if (started) begin
        if (was_reset) assert (!s_axis_tready && !m_axis_tvalid);
        if (intake_valid) assert (intake_last == last_stepped);
        // Each beat that is owed is in the pipeline or in the queue, which has room for them all.
        assert (owed == up_to[PLACES] + \queue.held && owed <= DEPTH);

        // The rest describes the reachable states, so that induction succeeds.
        assert (tick < CLOCKS && part < BEATS && \intake.claimed >= 3 * BEATS);
        assert (owed + \intake.delivered_q + 3 * BEATS == \intake.claimed + (\intake.taken_q ? BEATS : 0));
        if (\intake.taken_q ) assert (up_to[2] != 0);
        if (s_axis_tready) assert (owed + BEATS <= DEPTH && \intake.claimed < DEPTH + BEATS);
    end
end
