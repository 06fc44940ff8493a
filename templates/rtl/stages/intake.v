<%- import "macros.v" as m -%>
// Takes input beats for as long as the output queue has room for all that are under way.
//
// After a reset it first feeds zeros until they fill every tapped line, so the datapath needs no reset of its own.
<% call m::preamble() %>

module <( core.name )>_intake #(
    parameter LANES       = <( core.lanes )>,
    parameter PART_BITS   = <( pwdpd_model::arithmetic::PORT.bits )>,  // of I and of Q at the port
    parameter BITS        = <( core.correction().formats.input.bits )>,  // used from the top of each part
    parameter FLUSH_BEATS = <( core.flush_beats() )>,
    parameter QUEUE_BITS  = <( core.queue_bits() )>   // log2 of the output queue's depth
) (
    input  wire clk,
    input  wire resetn,
    input  wire hold,       // take nothing
    input  wire delivered,  // a beat has left the output queue

    /* verilator lint_off UNUSEDSIGNAL */
    input  wire [LANES*2*PART_BITS-1:0] tdata,
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire tvalid,
    output reg  tready,

    output reg                    valid_s0,
    output reg                    advance_s0,
    output reg [LANES*2*BITS-1:0] x_s0
);

    localparam FLUSH_BITS = $clog2(FLUSH_BEATS + 1);
    localparam [FLUSH_BITS-1:0] FLUSH_COUNT = FLUSH_BEATS[FLUSH_BITS-1:0];
    // Places in the queue that are kept free, since the count is two beats late and tready one more.
    localparam [QUEUE_BITS:0] RESERVE = 3;

    reg [FLUSH_BITS-1:0] flush_left;
    reg                  flushing;
    reg [QUEUE_BITS:0]   claimed;  // the reserve and the beats under way; its top bit says that the queue is full
    reg                  delivered_q;
    integer              field;

    always @(posedge clk) begin
        if (!resetn) begin
            flush_left  <= FLUSH_COUNT;
            flushing    <= 1'b1;
            claimed     <= RESERVE;
            delivered_q <= 1'b0;
            tready      <= 1'b0;
            valid_s0    <= 1'b0;
        end else begin
            if (flushing) flush_left <= flush_left - 1'b1;
            if (flush_left == 1) flushing <= 1'b0;
            if (valid_s0 != delivered_q) claimed <= valid_s0 ? claimed + 1'b1 : claimed - 1'b1;
            delivered_q <= delivered;
            tready      <= !flushing && !hold && !claimed[QUEUE_BITS];
            valid_s0    <= tvalid && tready;
        end

        advance_s0 <= flushing || (tvalid && tready);
        for (field = 0; field < 2 * LANES; field = field + 1)
            if (flushing) x_s0[field*BITS +: BITS] <= 0;
            else if (tvalid && tready) x_s0[field*BITS +: BITS] <= tdata[(field+1)*PART_BITS-1 -: BITS];
    end

endmodule

`default_nettype wire

