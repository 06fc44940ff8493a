<%- import "macros.v" as m -%>
// The mean and the highest power in each group of <( SlowEnvelope::GROUP )> samples. Groups count from the reset.
//
// `ended` comes <( latency::ACROSS_LANES + 1 )> <( pace.unit() )>s after the last beat of a group.
<% call m::preamble() %>

module <( core.name )>_slow_meter #(
    parameter LANES      = <( core.lanes )>,
    parameter BITS       = <( SLOW.bits - 1 )>,  // of a power, unsigned
    parameter GROUP_BITS = <( SlowEnvelope::GROUP.ilog2() )>
) (
    input  wire                  clk<% call m::and_step() %>,
    input  wire                  resetn,
    input  wire [LANES*BITS-1:0] powers_s0,
    input  wire                  valid_s<( latency::ACROSS_LANES )>,
    output reg                   ended,
    output wire [BITS-1:0]       mean,
    output reg  [BITS-1:0]       peak
);
<%- call m::own_step() %>

    localparam LEVELS = $clog2(LANES), TREE_CLOCKS = <( latency::ACROSS_LANES )>;
    localparam SUM_BITS = BITS + GROUP_BITS;

    // ---- Over a beat ----

    wire [SUM_BITS-1:0] beat_sum;
    wire [BITS-1:0]     beat_peak;

    genvar level, node;
    generate
        for (level = 0; level <= LEVELS; level = level + 1) begin : g_level
            for (node = 0; node < LANES >> level; node = node + 1) begin : g_node
                wire [SUM_BITS-1:0] total;
                wire [BITS-1:0]     highest;

                if (level == 0) begin : g_lane
                    assign highest = powers_s0[node*BITS +: BITS];
                    assign total   = {{GROUP_BITS{1'b0}}, highest};
                end else begin : g_pair
                    wire [BITS-1:0]     early = g_level[level-1].g_node[2*node].highest;
                    wire [BITS-1:0]     late  = g_level[level-1].g_node[2*node+1].highest;
                    reg  [BITS-1:0]     higher;
                    reg  [SUM_BITS-1:0] both;

                    <% call m::always_with_reset() %> begin
                        higher <= late > early ? late : early;
                        both   <= g_level[level-1].g_node[2*node].total + g_level[level-1].g_node[2*node+1].total;
                    end

                    assign highest = higher;
                    assign total   = both;
                end
            end
        end
    endgenerate

    <( pace.library )>_delay #(.BITS(SUM_BITS + BITS), .CLOCKS(TREE_CLOCKS - LEVELS))
        pad_tree (<% call m::clock() %>, .in({g_level[LEVELS].g_node[0].total, g_level[LEVELS].g_node[0].highest}), .out({beat_sum, beat_peak}));

    // ---- Over a group ----

    reg  [GROUP_BITS-1:0] beat_offset;
    reg  [SUM_BITS-1:0]   sum;
    wire [GROUP_BITS-1:0] next_offset = beat_offset + LANES[GROUP_BITS-1:0];

    assign mean = sum[GROUP_BITS +: BITS];

    <% call m::always_with_reset() %> begin
        ended <= valid_s<( latency::ACROSS_LANES )> && next_offset == 0;
        if (valid_s<( latency::ACROSS_LANES )>) begin
            beat_offset <= next_offset;
            sum         <= beat_offset == 0 ? beat_sum : sum + beat_sum;
            if (beat_offset == 0 || beat_peak > peak) peak <= beat_peak;
        end
        if (!resetn) begin
            beat_offset <= 0;
            ended       <= 1'b0;
        end
    end

endmodule

`default_nettype wire

