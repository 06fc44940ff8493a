<%- import "macros.v" as m -%>
// Measures the output's mean power over one window after the other. It trips as soon as a window is sure to be over the
// limit, and stays tripped until the host clears it.
<% call m::preamble() %>

module <( core.name )>_power_guard #(
    parameter LANES       = <( core.lanes )>,
    parameter PART_BITS   = <( PORT.bits )>,  // of I and of Q
    parameter WINDOW_BITS = <( guard.settings.window.ilog2() )>  // log2 of a window's samples
) (
    input  wire                         clk,
    input  wire                         resetn,
    input  wire                         valid,
    input  wire [LANES*2*PART_BITS-1:0] beat,

    input  wire [2*PART_BITS-1:0] limit,
    input  wire                   restart,  // the window
    input  wire                   clear,    // only with `restart`
    output reg                    tripped,
    output reg  [2*PART_BITS-1:0] mean_power
);

    localparam POWER_BITS = 2 * PART_BITS, LANE_BITS = $clog2(LANES);
    localparam BEAT_BITS  = WINDOW_BITS - LANE_BITS;
    localparam LATENCY    = <( latency::POWER )> + LANE_BITS;

    // ---- The power of a beat. The adder tree takes signed pairs, so each power gets a sign and an empty partner ----

    localparam SIGNED_BITS = POWER_BITS + 1;

    wire [LANES*2*SIGNED_BITS-1:0] powers;
    /* verilator lint_off UNUSEDSIGNAL */
    wire [2*(SIGNED_BITS+LANE_BITS)-1:0] total;
    /* verilator lint_on UNUSEDSIGNAL */
    reg [LATENCY:1] valid_q;

    genvar lane;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            wire [POWER_BITS-1:0] power;

            <( core.name )>_power #(.BITS(PART_BITS)) find_power (.clk(clk), .sample(beat[lane*2*PART_BITS +: 2*PART_BITS]), .power(power));

            assign powers[lane*2*SIGNED_BITS +: 2*SIGNED_BITS] = {{SIGNED_BITS{1'b0}}, 1'b0, power};
        end
    endgenerate

    <( core.name )>_sum #(.COUNT(LANES), .BITS(SIGNED_BITS), .LEVELS(LANE_BITS)) add_lanes (.clk(clk), .values(powers), .total(total));

    // ---- The window ----

    reg [POWER_BITS+WINDOW_BITS-1:0] energy;
    reg [BEAT_BITS-1:0]              beats;
    reg                              is_first, is_full, is_over;

    wire [POWER_BITS+WINDOW_BITS-1:0] addend = {{BEAT_BITS{1'b0}}, total[0 +: POWER_BITS+LANE_BITS]};
    wire [POWER_BITS-1:0]             mean = energy[WINDOW_BITS +: POWER_BITS];

    always @(posedge clk) begin
        valid_q <= {valid_q[LATENCY-1:1], valid};
        is_full <= valid_q[LATENCY] && &beats;
        is_over <= mean > limit;
        tripped <= !clear && (tripped || is_over);
        if (is_full) mean_power <= mean;
        if (valid_q[LATENCY]) begin
            energy   <= is_first ? addend : energy + addend;
            beats    <= beats + 1'b1;
            is_first <= &beats;
        end

        if (restart || !resetn) begin
            energy   <= 0;
            beats    <= 0;
            is_first <= 1'b1;
            is_full  <= 1'b0;
            is_over  <= 1'b0;
        end
        if (!resetn) begin
            valid_q    <= 0;
            tripped    <= 1'b0;
            mean_power <= 0;
        end
    end

endmodule

`default_nettype wire

