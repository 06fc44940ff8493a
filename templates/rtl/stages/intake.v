<%- import "macros.v" as m -%>
// Takes input beats for as long as the output queue has room for all that are under way.
//
// After a reset it first feeds zeros until they fill every tapped line, so those need no reset of their own.
<%- if pace.is_folded() %>
// A beat may come in any clock, and waits for the next step. So beats that are a step apart are never held up.
<%- endif %>
<% call m::preamble() %>

module <( core.name )>_intake #(
    parameter LANES         = <( core.port_lanes() )>,
    parameter PART_BITS     = <( pwdpd_model::arithmetic::PORT.bits )>,  // of I and of Q at the port
    parameter BITS          = <( core.correction().formats.input.bits )>,  // used from the top of each part
    parameter SIDEBAND_BITS = 1,
    parameter FLUSH_BEATS   = <( core.flush_beats() )>,
    parameter OUTPUT_BEATS  = <( core.span() / core.lanes )>,  // for each input beat
    parameter QUEUE_BITS    = <( core.queue_bits() )>   // log2 of the output queue's depth
) (
    input  wire clk<% call m::and_step() %>,
    input  wire resetn,
    input  wire hold,       // take nothing
    input  wire delivered,  // a beat has left the output queue

    /* verilator lint_off UNUSEDSIGNAL */
    input  wire [LANES*2*PART_BITS-1:0] tdata,
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire [SIDEBAND_BITS-1:0] sideband,
    input  wire tvalid,
    output reg  tready,

    output reg                     valid_s0,
    output reg                     advance_s0,
    output reg [LANES*2*BITS-1:0]  x_s0,
    output reg [SIDEBAND_BITS-1:0] sideband_s0
);
<%- call m::own_step() %>

    localparam FLUSH_BITS = $clog2(FLUSH_BEATS + 1);
    localparam [FLUSH_BITS-1:0] FLUSH_COUNT = FLUSH_BEATS[FLUSH_BITS-1:0];
    localparam [QUEUE_BITS:0] CLAIM = OUTPUT_BEATS[QUEUE_BITS:0], NONE = 0;
    // Places in the queue that are kept free, since the count is two input beats late and tready one more.
    localparam [QUEUE_BITS:0] RESERVE = 3 * CLAIM;

    reg [FLUSH_BITS-1:0] flush_left;
    reg                  flushing;
    reg [QUEUE_BITS:0]   claimed;  // the reserve and the beats under way; its top bit says that the queue is full
    reg                  taken_q, delivered_q;
    integer              field;

    wire taken = tvalid && tready;
<%- if pace.is_folded() %>

    reg                     waiting;
    reg [LANES*2*BITS-1:0]  waiting_beat;
    reg [SIDEBAND_BITS-1:0] waiting_sideband;

    wire will_wait = taken || (waiting && !step);
<%- endif %>

    always @(posedge clk) begin
        if (!resetn) begin
            flush_left  <= FLUSH_COUNT;
            flushing    <= 1'b1;
            claimed     <= RESERVE;
            taken_q     <= 1'b0;
            delivered_q <= 1'b0;
            tready      <= 1'b0;
            valid_s0    <= 1'b0;
<%- if pace.is_folded() %>
            waiting     <= 1'b0;
<%- endif %>
        end else begin
            if (flushing<% if pace.is_folded() %> && step<% endif %>) flush_left <= flush_left - 1'b1;
            if (flush_left == 1<% if pace.is_folded() %> && step<% endif %>) flushing <= 1'b0;
            claimed     <= claimed + (taken_q ? CLAIM : NONE) - {NONE[QUEUE_BITS:1], delivered_q};
            taken_q     <= taken;
            delivered_q <= delivered;
<%- if pace.is_folded() %>
            tready      <= !flushing && !hold && !claimed[QUEUE_BITS] && (!will_wait || step_next);
            waiting     <= will_wait;
            if (step) valid_s0 <= waiting;
<%- else %>
            tready      <= !flushing && !hold && !claimed[QUEUE_BITS];
            valid_s0    <= taken;
<%- endif %>
        end
<% if pace.is_folded() %>
        if (taken) waiting_sideband <= sideband;
        for (field = 0; field < 2 * LANES; field = field + 1)
            if (taken) waiting_beat[field*BITS +: BITS] <= tdata[(field+1)*PART_BITS-1 -: BITS];

        if (step) begin
            advance_s0  <= flushing || waiting;
            sideband_s0 <= waiting_sideband;
            x_s0        <= waiting ? waiting_beat : {(LANES*2*BITS){1'b0}};
        end
<%- else %>
        advance_s0  <= flushing || taken;
        sideband_s0 <= sideband;
        for (field = 0; field < 2 * LANES; field = field + 1)
            if (flushing) x_s0[field*BITS +: BITS] <= 0;
            else if (taken) x_s0[field*BITS +: BITS] <= tdata[(field+1)*PART_BITS-1 -: BITS];
<%- endif %>
    end

endmodule

`default_nettype wire

