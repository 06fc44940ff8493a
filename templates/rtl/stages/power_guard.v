<%- import "macros.v" as m -%>
// Measures the output's mean power over one window after the other. It trips as soon as a window is sure to be over the
// limit, and stays tripped until the host clears it.
<% call m::preamble() %>

module <( core.name )>_power_guard #(
<%- call m::product_parameters(2) %>
    parameter LANES       = <( core.lanes )>,
    parameter PART_BITS   = <( PORT.bits )>,  // of I and of Q
    parameter WINDOW_BITS = <( guard.settings.window.ilog2() )>  // log2 of a window's samples
) (
    input  wire                         clk<% call m::and_step() %>,
<%- call m::product_ports() %>
    input  wire                         resetn,
    input  wire                         valid,
    input  wire [LANES*2*PART_BITS-1:0] beat,

    input  wire [2*PART_BITS-1:0] limit,
    input  wire                   restart,  // the window
    input  wire                   clear,    // only with `restart`
    output reg                    tripped,
    output reg  [2*PART_BITS-1:0] mean_power
);
<%- call m::own_step() %>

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

            <( pace.library )>_power #(.BITS(PART_BITS)) find_power (<% call m::clock() %>, .sample(beat[lane*2*PART_BITS +: 2*PART_BITS]), .power(power)<% call m::share_all() %>);

            assign powers[lane*2*SIGNED_BITS +: 2*SIGNED_BITS] = {{SIGNED_BITS{1'b0}}, 1'b0, power};
        end
    endgenerate

    <( pace.library )>_sum #(.COUNT(LANES), .BITS(SIGNED_BITS), .LEVELS(LANE_BITS)) add_lanes (<% call m::clock() %>, .values(powers), .total(total));

    // ---- The window ----

    reg [POWER_BITS+WINDOW_BITS-1:0] energy;
    reg [BEAT_BITS-1:0]              beats;
    reg                              is_first, is_full, is_over;

    wire [POWER_BITS+WINDOW_BITS-1:0] addend = {{BEAT_BITS{1'b0}}, total[0 +: POWER_BITS+LANE_BITS]};
    wire [POWER_BITS-1:0]             mean = energy[WINDOW_BITS +: POWER_BITS];
    wire                              is_counted = valid_q[LATENCY]<% if pace.is_folded() %> && step<% endif %>;

    always @(posedge clk) begin
        <% if pace.is_folded() %>if (step) <% endif %>valid_q <= {valid_q[LATENCY-1:1], valid};
        is_full <= is_counted && &beats;
        is_over <= mean > limit;
        tripped <= !clear && (tripped || is_over);
        if (is_full) mean_power <= mean;
        if (is_counted) begin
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

