<%- import "macros.v" as m -%>
<%- let beat = latency::POWER + latency::ACROSS_LANES -%>
// Finds peaks. A peak is the strongest sample in a group of <( GROUP )>, if it tops those of both neighbouring groups.
//
// It is reported with the last beat of the next group, <( stage::FOUND_STAGE )> <( pace.unit() )>s after that beat. Groups count from the reset.
<% call m::preamble() %>

module <( core.name )>_cfr_peaks #(
<%- call m::product_parameters(2) %>
    parameter LANES       = <( core.lanes )>,
    parameter SAMPLE_BITS = <( 2 * PORT.bits )>,  // and of a power
    parameter OFFSET_BITS = <( GROUP.ilog2() )>
) (
    input  wire                         clk<% call m::and_step() %>,
<%- call m::product_ports() %>
    input  wire                         resetn,
    input  wire [LANES*SAMPLE_BITS-1:0] beat_s0,
    input  wire                         valid_s<( beat )>,

    output reg                   found,
    output reg [SAMPLE_BITS-1:0] power,
    output reg [OFFSET_BITS-1:0] offset,  // within its group
    output reg [SAMPLE_BITS-1:0] sample
);
<%- call m::own_step() %>

    localparam LEVELS = $clog2(LANES), POWER_CLOCKS = <( latency::POWER )>, TREE_CLOCKS = <( latency::ACROSS_LANES )>;
    // A candidate is {power, offset, sample}.
    localparam POWER = OFFSET_BITS + SAMPLE_BITS, BITS = POWER + SAMPLE_BITS;

    // ---- The strongest sample of a beat. Of equal ones the first counts ----

    wire [BITS-1:0] of_beat;

    genvar level, node;
    generate
        for (level = 0; level <= LEVELS; level = level + 1) begin : g_level
            for (node = 0; node < LANES >> level; node = node + 1) begin : g_node
                wire [BITS-1:0] strongest;

                if (level == 0) begin : g_lane
                    localparam [OFFSET_BITS-1:0] LANE = node;
                    wire [SAMPLE_BITS-1:0] x = beat_s0[node*SAMPLE_BITS +: SAMPLE_BITS];

                    <( pace.library )>_power #(.BITS(SAMPLE_BITS / 2)) find_power (<% call m::clock() %>, .sample(x), .power(strongest[POWER +: SAMPLE_BITS])<% call m::share_all() %>);
                    <( pace.library )>_delay #(.BITS(SAMPLE_BITS), .CLOCKS(POWER_CLOCKS)) delay_sample (<% call m::clock() %>, .in(x), .out(strongest[0 +: SAMPLE_BITS]));

                    assign strongest[SAMPLE_BITS +: OFFSET_BITS] = LANE;
                end else begin : g_pair
                    wire [BITS-1:0] early = g_level[level-1].g_node[2*node].strongest;
                    wire [BITS-1:0] late  = g_level[level-1].g_node[2*node+1].strongest;
                    reg  [BITS-1:0] stronger;

                    <% call m::always_with_reset() %> stronger <= late[POWER +: SAMPLE_BITS] > early[POWER +: SAMPLE_BITS] ? late : early;

                    assign strongest = stronger;
                end
            end
        end
    endgenerate

    <( pace.library )>_delay #(.BITS(BITS), .CLOCKS(TREE_CLOCKS - LEVELS)) pad_tree (<% call m::clock() %>, .in(g_level[LEVELS].g_node[0].strongest), .out(of_beat));

    // ---- The strongest of a group, and those of the two groups before ----

    reg [OFFSET_BITS-1:0] beat_offset;
    reg [BITS-1:0]        latest, middle;
    reg [SAMPLE_BITS-1:0] earliest_power;
    reg                   group_ended;

    wire [OFFSET_BITS-1:0] next_offset  = beat_offset + LANES[OFFSET_BITS-1:0];
    wire [SAMPLE_BITS-1:0] latest_power = latest[POWER +: SAMPLE_BITS];
    wire [SAMPLE_BITS-1:0] middle_power = middle[POWER +: SAMPLE_BITS];

    <% call m::always_with_reset() %> begin
        group_ended <= valid_s<( beat )> && next_offset == 0;
        if (valid_s<( beat )>) begin
            beat_offset <= next_offset;
            if (beat_offset == 0 || of_beat[POWER +: SAMPLE_BITS] > latest_power)
                latest <= of_beat | {{SAMPLE_BITS{1'b0}}, beat_offset, {SAMPLE_BITS{1'b0}}};
        end

        found <= group_ended && middle_power > earliest_power && middle_power >= latest_power;
        {power, offset, sample} <= middle;
        if (group_ended) begin
            earliest_power <= middle_power;
            middle         <= latest;
        end

        if (!resetn) begin
            beat_offset    <= 0;
            group_ended    <= 1'b0;
            middle         <= 0;
            earliest_power <= 0;
        end
    end

endmodule

`default_nettype wire

