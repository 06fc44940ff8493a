<%- import "macros.v" as m -%>
<%- let word = schedule::STORE -%>
<%- let leak = EngineSchedule::GRADIENT - latency::CAST - 1 -%>
<%- let last = EngineSchedule::GRADIENT -%>
// Turns each correlation into a gradient, and keeps it. Read latency: <( schedule::MEMORY )>.
//
// The gradient is sum / block_span + ridge * (word - committed). The second part, the leak, keeps nearly equal terms
// from growing large and cancelling each other. `ridge` is its strength.
<% call m::preamble() %>

module <( core.name )>_gradient #(
    parameter SUM_BITS     = <( engine.plan.widths.sum )>,
    parameter WORD_BITS    = <( engine.plan.word.to.bits )>,
    parameter BITS         = <( formats::GRADIENT.bits )>,  // <( formats::GRADIENT )>
    parameter INDEX_BITS   = <( engine.plan.widths.index )>,
    parameter ADDRESS_BITS = <( core.region_bits + core.term_bits )>  // {region, term}
) (
    input  wire                  clk,
    input  wire                  resetn,
    input  wire [INDEX_BITS-1:0] block_length,
    output reg  [INDEX_BITS:0]   block_span,  // the next power of two
    input  wire                  leaking,

    input  wire                    valid_s0,
    input  wire [ADDRESS_BITS-1:0] address_s0,
    input  wire [2*SUM_BITS-1:0]   sum_s0,
    input  wire [2*WORD_BITS-1:0]  word_s<( word )>,
    input  wire [2*WORD_BITS-1:0]  committed_s<( word )>,
    output wire                    busy,

    input  wire [ADDRESS_BITS-1:0] read_address,
    output reg  [2*BITS-1:0]       gradient
);

    localparam FINER     = <( formats::GRADIENT.fraction - formats::POWER_FRACTION )>;  // fraction bits that a gradient has more than a sum
    localparam MEAN_BITS = SUM_BITS + FINER;
    localparam LATENCY   = <( last )>;

    reg [INDEX_BITS-1:0]           last_index;
    reg [$clog2(INDEX_BITS+1)-1:0] shift;
    integer                        position;

    always @(posedge clk) begin
        last_index <= block_length - 1'b1;
        for (position = 1; position <= INDEX_BITS; position = position + 1)
            if (last_index[position-1]) shift <= position[$clog2(INDEX_BITS+1)-1:0];
        block_span <= {{INDEX_BITS{1'b0}}, 1'b1} << shift;
    end

    reg  signed [MEAN_BITS-1:0] re_s1, im_s1, re_s2, im_s2;
    wire [2*(WORD_BITS+1)-1:0]  distance_s<( word + 1 )>;
    wire [2*BITS-1:0]           leak_s<( leak )>, gradient_s<( last )>;
    wire [2*MEAN_BITS-1:0]      mean_s<( leak )>, wide_leak_s<( leak )>;
    wire [2*(MEAN_BITS+1)-1:0]  exact;
    wire [ADDRESS_BITS-1:0]     address_s<( last )>;
    reg  [LATENCY:1]            valid;
    wire [1:0]                  unused_saturated;

    assign busy = valid != 0;

    always @(posedge clk) begin
        re_s1 <= {sum_s0[0 +: SUM_BITS], {FINER{1'b0}}};
        im_s1 <= {sum_s0[SUM_BITS +: SUM_BITS], {FINER{1'b0}}};
        re_s2 <= re_s1 >>> shift;
        im_s2 <= im_s1 >>> shift;
        valid <= resetn ? {valid[LATENCY-1:1], valid_s0} : {LATENCY{1'b0}};
    end

    <( core.name )>_delay #(.BITS(2 * MEAN_BITS), .CLOCKS(<( leak - 2 )>)) delay_mean (.clk(clk), .in({im_s2, re_s2}), .out(mean_s<( leak )>));
    <( core.name )>_distance measure (.clk(clk), .enable(leaking), .word(word_s<( word )>), .committed(committed_s<( word )>), .distance(distance_s<( word + 1 )>));
    <( core.name )>_cast #(<% call m::cast(engine.plan.leak, 2) %>)
        find_leak (.clk(clk), .in(distance_s<( word + 1 )>), .out(leak_s<( leak )>), .saturated(unused_saturated[0]));
    <( core.name )>_align #(.IN_BITS(BITS), .OUT_BITS(MEAN_BITS)) widen_leak (.in(leak_s<( leak )>), .out(wide_leak_s<( leak )>));
    <( core.name )>_sum #(.COUNT(2), .BITS(MEAN_BITS), .LEVELS(1)) add_leak (.clk(clk), .values({mean_s<( leak )>, wide_leak_s<( leak )>}), .total(exact));
    <( core.name )>_cast #(<% call m::cast(engine.plan.gradient, 2) %>)
        saturate (.clk(clk), .in(exact), .out(gradient_s<( last )>), .saturated(unused_saturated[1]));
    <( core.name )>_delay #(.BITS(ADDRESS_BITS), .CLOCKS(LATENCY)) delay_address (.clk(clk), .in(address_s0), .out(address_s<( last )>));

    // All gradients are written before the first is used.
    <% call m::block_ram() %>
    reg [2*BITS-1:0] memory [0:(1<<ADDRESS_BITS)-1];
    reg [2*BITS-1:0] read_data;

    always @(posedge clk) begin
        if (valid[LATENCY]) memory[address_s<( last )>] <= gradient_s<( last )>;
        read_data <= memory[read_address];
        gradient  <= read_data;
    end

endmodule

`default_nettype wire

