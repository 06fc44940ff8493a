<%- import "macros.v" as m -%>
<%- let mean = schedule::CORRELATION + 1 -%>
<%- let last = schedule::GRADIENT -%>
// Turns each part of a correlation into a part of a gradient. A suffix _sN means N clocks after its coefficient was named.
//
// The gradient is sum / block_span + ridge * (word - committed). The second part, the leak, keeps nearly equal terms
// from growing large and cancelling each other. `ridge` is its strength.
<% call m::preamble() %>

module <( core.name )>_gradient #(
    parameter SUM_BITS   = <( engine.plan.widths.sum )>,
    parameter WORD_BITS  = <( engine.plan.word.to.bits )>,
    parameter BITS       = <( formats::GRADIENT.bits )>,  // <( formats::GRADIENT )>
    parameter INDEX_BITS = <( engine.plan.widths.index )>,
    parameter ROW_BITS   = <( engine.plan.row_bits() )>
) (
    input  wire                  clk,
    input  wire                  resetn,
    input  wire [INDEX_BITS-1:0] block_length,
    output reg  [INDEX_BITS:0]   block_span,  // the power of two that is next to its observed samples

    input  wire                valid_s0,
    input  wire [ROW_BITS:0]   place_s0,  // {row, imaginary}
    input  wire [WORD_BITS:0]  distance_s<( schedule::STORE + 1 )>,
    input  wire [SUM_BITS-1:0] sum_s<( schedule::CORRELATION )>,
    output wire                busy,

    output wire              valid_s<( last )>,
    output wire [ROW_BITS:0] place_s<( last )>,
    output wire [BITS-1:0]   gradient_s<( last )>
);

    localparam FINER      = <( formats::GRADIENT.fraction - formats::POWER_FRACTION )>;  // fraction bits that a gradient has more than a sum
    localparam MEAN_BITS  = SUM_BITS + FINER;
    localparam LATENCY    = <( last )>;
    // The shortest block has 2^SHORTEST samples, of which one in 2^THINNED is observed.
    localparam SHORTEST   = <( EnginePlan::SHORTEST_BLOCK.ilog2() )>, THINNED = <( engine.plan.receiver.decimation.ilog2() )>;
    localparam SHIFT_BITS = $clog2(INDEX_BITS - SHORTEST + 1);

    reg [INDEX_BITS-1:0] last_index;
    reg [SHIFT_BITS-1:0] doublings;  // of the shortest block
    integer              count;

    always @(posedge clk) begin
        last_index <= block_length - 1'b1;
        doublings  <= 0;
        for (count = 1; count <= INDEX_BITS - SHORTEST; count = count + 1)
            if (last_index[SHORTEST+count-1]) doublings <= count[SHIFT_BITS-1:0];
        block_span <= {{INDEX_BITS{1'b0}}, 1'b1} << (SHORTEST - THINNED) << doublings;
    end

    wire signed [MEAN_BITS-1:0] fine = {sum_s<( schedule::CORRELATION )>, {FINER{1'b0}}};
    reg         [MEAN_BITS-1:0] mean_s<( mean )>;
    wire        [BITS-1:0]      leak_s<( mean )>;
    reg         [MEAN_BITS:0]   exact;
    reg         [LATENCY:1]     valid;
    wire        [1:0]           unused_saturated;

    assign busy     = valid != 0;
    assign valid_s<( last )> = valid[LATENCY];

    always @(posedge clk) begin
        mean_s<( mean )> <= fine >>> (SHORTEST - THINNED) >>> doublings;
        exact   <= {mean_s<( mean )>[MEAN_BITS-1], mean_s<( mean )>} + {{(MEAN_BITS+1-BITS){leak_s<( mean )>[BITS-1]}}, leak_s<( mean )>};
        valid   <= resetn ? {valid[LATENCY-1:1], valid_s0} : {LATENCY{1'b0}};
    end

    <( core.name )>_cast #(<% call m::cast(engine.plan.leak, 1) %>)
        find_leak (.clk(clk), .in(distance_s<( schedule::STORE + 1 )>), .out(leak_s<( mean )>), .saturated(unused_saturated[0]));
    <( core.name )>_cast #(<% call m::cast(engine.plan.gradient, 1) %>)
        saturate (.clk(clk), .in(exact), .out(gradient_s<( last )>), .saturated(unused_saturated[1]));
    <( core.name )>_delay #(.BITS(ROW_BITS + 1), .CLOCKS(LATENCY)) delay_place (.clk(clk), .in(place_s0), .out(place_s<( last )>));

endmodule

`default_nettype wire

