<%- import "macros.v" as m -%>
// Turns each correlation into a gradient, sum / 2^block_shift + ridge * coefficient, and keeps it. Read latency: 2.
<% call m::preamble() %>

module <( core.name )>_gradient #(
    parameter BITS         = <( engine.plan.accumulator_bits )>,
    parameter ADDRESS_BITS = <( core.region_bits )> + <( core.term_bits )>  // {region, term}
) (
    input  wire                    clk,
    input  wire [4:0]              block_shift,
    input  wire                    valid_s0,
    input  wire [ADDRESS_BITS-1:0] address_s0,
    input  wire [2*BITS-1:0]       sum_s0,
    input  wire [63:0]             word_s3,

    input  wire [ADDRESS_BITS-1:0] read_address,
    output reg  [2*35-1:0]         gradient  // <( formats::GRADIENT )>
);

    // The gradient has five more fraction bits than a sum.
    localparam MEAN_BITS = BITS + 5;

    reg  signed [MEAN_BITS-1:0] re_s1, im_s1, re_s2, im_s2;
    wire [2*MEAN_BITS-1:0]      mean_s5, wide_leak_s5;
    wire [2*35-1:0]             leak_s5, gradient_s8;
    wire [2*MEAN_BITS+1:0]      exact_s6;
    wire [ADDRESS_BITS-1:0]     address_s8;
    wire                        valid_s8;
    wire [1:0]                  unused_saturated;

    always @(posedge clk) begin
        {im_s1, re_s1} <= {sum_s0[BITS +: BITS], 5'd0, sum_s0[0 +: BITS], 5'd0};
        re_s2 <= re_s1 >>> block_shift;
        im_s2 <= im_s1 >>> block_shift;
    end

    <( core.name )>_delay #(.BITS(2 * MEAN_BITS), .CLOCKS(3)) delay_mean (.clk(clk), .in({im_s2, re_s2}), .out(mean_s5));
    <( core.name )>_cast #(<% call m::cast(engine.plan.leak, 2) %>)
        find_leak (.clk(clk), .in(word_s3), .out(leak_s5), .saturated(unused_saturated[0]));
    <( core.name )>_align #(.IN_BITS(35), .OUT_BITS(MEAN_BITS)) widen_leak (.in(leak_s5), .out(wide_leak_s5));
    <( core.name )>_sum #(.COUNT(2), .BITS(MEAN_BITS), .LEVELS(1)) add_leak (.clk(clk), .values({mean_s5, wide_leak_s5}), .total(exact_s6));
    <( core.name )>_cast #(<% call m::cast(engine.plan.gradient, 2) %>)
        saturate (.clk(clk), .in(exact_s6), .out(gradient_s8), .saturated(unused_saturated[1]));
    <( core.name )>_delay #(.BITS(1 + ADDRESS_BITS), .CLOCKS(8))
        delay_address (.clk(clk), .in({valid_s0, address_s0}), .out({valid_s8, address_s8}));

    // All gradients are written before the first is used.
    (* ram_style = "block", no_rw_check *)
    reg [2*35-1:0] memory [0:(1<<ADDRESS_BITS)-1];
    reg [2*35-1:0] read_data;

    always @(posedge clk) begin
        if (valid_s8) memory[address_s8] <= gradient_s8;
        read_data <= memory[read_address];
        gradient  <= read_data;
    end

endmodule

`default_nettype wire

