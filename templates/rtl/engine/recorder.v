<%- import "macros.v" as m -%>
// Records a run of beats and plays it back one sample at a time. Read latency: <( schedule::RECORDER )>.
//
// The memory is cut into segments with registers of their own, so that its size does not limit the clock.
<% call m::preamble() %>

module <( core.name )>_recorder #(
    parameter BITS        = 32,  // of one sample
    parameter LANES       = <( core.lanes )>,
    parameter BEATS       = <( engine.plan.flag_recorder().beats )>,
    parameter OFFSET_BITS = 11,  // of an address within a segment
    parameter INDEX_BITS  = <( engine.plan.widths.index )>
) (
    input  wire                  clk,
    input  wire                  enable,  // low empties it
    input  wire                  start,   // the first valid beat with this high is beat 0
    input  wire                  valid,
    input  wire [LANES*BITS-1:0] beat,
    input  wire [INDEX_BITS-1:0] last_beat,
    output reg                   full,

    input  wire [INDEX_BITS-1:0] index,
    output reg                   ahead,  // the recording is far enough beyond `index` for playback to go on
    output reg  [BITS-1:0]       sample
);

    localparam LANE_BITS = $clog2(LANES);
    localparam SEGMENTS  = (BEATS + (1 << OFFSET_BITS) - 1) >> OFFSET_BITS;
    localparam [INDEX_BITS-1:0] LANE_MASK = LANES[INDEX_BITS-1:0] - 1'b1;
    // Samples that are read before a change of `ahead` can stop playback.
    localparam [INDEX_BITS-1:0] LEAD = 3;

    reg                  started, write;
    reg [INDEX_BITS-1:0] beats_written, write_address, needed_beat;
    reg [LANES*BITS-1:0] write_data;

    wire take = enable && valid && (start || started) && !full;

    always @(posedge clk) begin
        write         <= take;
        write_address <= beats_written;
        write_data    <= beat;
        needed_beat   <= (index + LEAD) >> LANE_BITS;
        ahead         <= full || beats_written > needed_beat;
        if (!enable) begin
            started       <= 1'b0;
            full          <= 1'b0;
            beats_written <= 0;
        end else if (take) begin
            started       <= 1'b1;
            full          <= beats_written == last_beat;
            beats_written <= beats_written + 1'b1;
        end
    end

    wire [INDEX_BITS-1:0]          read_address = index >> LANE_BITS;
    wire [INDEX_BITS-1:0]          index_s3;
    wire [INDEX_BITS:0]            segment_s3 = {1'b0, index_s3} >> (LANE_BITS + OFFSET_BITS);
    reg  [INDEX_BITS-1:0]          lane_s4;
    wire [SEGMENTS*LANES*BITS-1:0] segments_s3;
    reg  [LANES*BITS-1:0]          beat_s4;
    wire                           unused_address = ^{read_address, lane_s4};
    integer                        picked;

    genvar segment;
    generate
        for (segment = 0; segment < SEGMENTS; segment = segment + 1) begin : g_segment
            // Playback never catches up with recording.
            <% call m::block_ram() %>
            reg [LANES*BITS-1:0]  memory [0:(1<<OFFSET_BITS)-1];
            reg                   write_here;
            reg [OFFSET_BITS-1:0] write_offset, offset_s1;
            reg [LANES*BITS-1:0]  data, beat_s2, beat_s3;

            always @(posedge clk) begin
                write_here   <= write && (write_address >> OFFSET_BITS) == segment;
                write_offset <= write_address[OFFSET_BITS-1:0];
                data         <= write_data;
                if (write_here) memory[write_offset] <= data;

                offset_s1 <= read_address[OFFSET_BITS-1:0];
                beat_s2   <= memory[offset_s1];
                beat_s3   <= beat_s2;
            end

            assign segments_s3[segment*LANES*BITS +: LANES*BITS] = beat_s3;
        end
    endgenerate

    <( core.name )>_delay #(.BITS(INDEX_BITS), .CLOCKS(3)) delay_index (.clk(clk), .in(index), .out(index_s3));

    always @(posedge clk) begin
        lane_s4 <= index_s3 & LANE_MASK;
        beat_s4 <= segments_s3[0 +: LANES*BITS];
        for (picked = 1; picked < SEGMENTS; picked = picked + 1)
            if (segment_s3 == picked[INDEX_BITS:0]) beat_s4 <= segments_s3[picked*LANES*BITS +: LANES*BITS];
    end

    generate
        if (LANES == 1) begin : g_one_lane
            always @(posedge clk) sample <= beat_s4;
        end else begin : g_lanes
            integer lane;

            always @(posedge clk) begin
                sample <= beat_s4[0 +: BITS];
                for (lane = 1; lane < LANES; lane = lane + 1)
                    if (lane_s4 == lane[INDEX_BITS-1:0]) sample <= beat_s4[lane*BITS +: BITS];
            end
        end
    endgenerate

endmodule

`default_nettype wire

