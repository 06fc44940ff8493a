<%- import "macros.v" as m -%>
<%- let found = stage::FOUND_STAGE -%>
<%- let compared = stage::FOUND_STAGE + stage::RATIO_CLOCKS -%>
<%- let start = stage::START_STAGE -%>
<%- let add = stage::ADD_STAGE -%>
// One pass of peak cancellation. Each peak above the magnitude `aim` gets a pulse that takes it down to `aim`.
//
// A suffix _sN means N <( pace.unit() )>s after `beat_s0`. Latency: <( stage::ADD_STAGE + latency::CAST )> + LEVELS, and <( cfr.design.lag_of_a_pass() )> samples.
<% call m::preamble() %>

module <( core.name )>_cfr_pass #(
<%- call m::product_parameters(10) %>
    parameter GENERATORS = 2,  // pulses that can be under way
    parameter LEVELS     = 2,  // ceil(log2(GENERATORS + 1))
    parameter LANES      = <( core.lanes )>,
    parameter PART_BITS  = <( PORT.bits )>,
    parameter TAP_BITS   = <( cfr.tap_bits() )>
) (
    input  wire clk<% call m::and_step() %>,
<%- call m::product_ports() %>
    input  wire resetn,

    input  wire [PART_BITS-1:0]   aim,
    input  wire                   tap_write,
    input  wire [TAP_BITS-1:0]    tap_index,
    input  wire [2*PART_BITS-1:0] tap_value,

    input  wire                         valid_s0,
    input  wire [LANES*2*PART_BITS-1:0] beat_s0,
    output wire                         out_valid,
    output wire [LANES*2*PART_BITS-1:0] out,
    output reg                          missed
);
<%- call m::own_step() %>

    localparam LATENCY      = <( add + latency::CAST )> + LEVELS;
    localparam SAMPLE_BITS  = 2 * PART_BITS;
    localparam OFFSET_BITS  = <( GROUP.ilog2() )>;
    localparam MARGIN_SHIFT = <( MARGIN_SHIFT )>;
    localparam FRACTION = <( stage::RATIO.fraction )>, FACTOR_BITS = <( stage::RATIO.bits )>;  // <( stage::RATIO )>
    localparam ADDEND_BITS = <( stage::ADDEND.bits )>, TAP_FRACTION = <( PULSE.fraction )>;  // <( stage::ADDEND )>

    reg [LATENCY:1] valid_q;

    <% call m::always_with_reset() %> valid_q <= resetn ? {valid_q[LATENCY-1:1], valid_s0} : {LATENCY{1'b0}};

    assign out_valid = valid_q[LATENCY];

    // ---- A peak's weight is peak * (aim / magnitude - 1) ----

    wire                                 found_s<( found )>, found_s<( compared )>, too_large_s<( compared )>, wanted_s<( start )>, unused_saturated;
    wire [SAMPLE_BITS-1:0]               power_s<( found )>, peak_s<( found )>, peak_s<( compared )>, weight_s<( start )>;
    wire [OFFSET_BITS-1:0]               offset_s<( found )>, offset_s<( compared )>, offset_s<( start )>;
    wire [FRACTION-1:0]                  ratio_s<( compared )>;
    wire [2*(PART_BITS+FACTOR_BITS)-1:0] exact_weight;

    // A peak that is only just above `aim` is left alone.
    wire wanted_s<( compared )> = found_s<( compared )> && too_large_s<( compared )> && !(&ratio_s<( compared )>[FRACTION-1 -: MARGIN_SHIFT]);

    <( core.name )>_cfr_peaks peaks (
        <% call m::clock() %>, .resetn(resetn), .beat_s0(beat_s0), .valid_s<( latency::POWER + latency::ACROSS_LANES )>(valid_q[<( latency::POWER + latency::ACROSS_LANES )>]),
        .found(found_s<( found )>), .power(power_s<( found )>), .offset(offset_s<( found )>), .sample(peak_s<( found )>)<% call m::share(0, 2) %>
    );
    <( pace.library )>_ratio #(.BITS(PART_BITS), .FRACTION(FRACTION))
        find_ratio (<% call m::clock() %>, .power(power_s<( found )>), .limit(aim), .ratio(ratio_s<( compared )>), .too_large(too_large_s<( compared )>));
    <( pace.library )>_delay #(.BITS(1 + OFFSET_BITS + SAMPLE_BITS), .CLOCKS(<( stage::RATIO_CLOCKS )>))
        delay_peak (<% call m::clock() %>, .in({found_s<( found )>, offset_s<( found )>, peak_s<( found )>}), .out({found_s<( compared )>, offset_s<( compared )>, peak_s<( compared )>}));
    <( pace.library )>_scale #(.BITS(PART_BITS), .FACTOR_BITS(FACTOR_BITS))
        weigh (<% call m::clock() %>, .value(peak_s<( compared )>), .factor({2'b11, ratio_s<( compared )>}), .product(exact_weight)<% call m::share(2, 2) %>);
    <( pace.library )>_cast #(<% call m::cast(stage::WEIGHT, 2) %>)
        round_weight (<% call m::clock() %>, .in(exact_weight), .out(weight_s<( start )>), .saturated(unused_saturated));
    <( pace.library )>_delay #(.BITS(1 + OFFSET_BITS), .CLOCKS(<( start - compared )>))
        delay_wanted (<% call m::clock() %>, .in({wanted_s<( compared )>, offset_s<( compared )>}), .out({wanted_s<( start )>, offset_s<( start )>}));

    // ---- The generators take turns. All pulses are equally long, so the next in turn is the first to be free ----

    reg  [GENERATORS-1:0]                     turn;
    wire [GENERATORS-1:0]                     free;
    wire [GENERATORS*LANES*2*ADDEND_BITS-1:0] pulses_s<( add )>;

    wire                  asked = valid_q[<( start )>] && wanted_s<( start )>;
    wire [GENERATORS-1:0] starts = turn & free & {GENERATORS{asked}};

    <% call m::always_with_reset() %> begin
        missed <= resetn && asked && starts == 0;
        if (starts != 0) turn <= turn << 1 | turn >> (GENERATORS - 1);
        if (!resetn) turn <= 1;
    end

    genvar index, lane;
    generate
        for (index = 0; index < GENERATORS; index = index + 1) begin : g_generator
            <( core.name )>_cfr_generator generator (
                <% call m::clock() %>, .resetn(resetn), .tap_write(tap_write), .tap_index(tap_index), .tap_value(tap_value),
                .valid(valid_q[<( start )>]), .free(free[index]), .start(starts[index]), .offset(offset_s<( start )>), .weight(weight_s<( start )>),
                .pulse(pulses_s<( add )>[index*LANES*2*ADDEND_BITS +: LANES*2*ADDEND_BITS])<% call m::share("(4+3*index)", 3) %>
            );
        end
    endgenerate

    // ---- The signal, late enough for the first half of a pulse, plus the pulses ----

    wire [LANES*SAMPLE_BITS-1:0] late_s<( add )>;

    <( core.name )>_cfr_lag lag (<% call m::clock() %>, .resetn(resetn), .write(valid_s0), .in(beat_s0), .read(valid_q[<( add - LAG_CLOCKS )>]), .out(late_s<( add )>));

    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            wire [(GENERATORS+1)*2*ADDEND_BITS-1:0] addends;
            wire [2*(ADDEND_BITS+LEVELS)-1:0]       total;
            wire                                    unused_sum_saturated;

            for (index = 0; index < GENERATORS; index = index + 1) begin : g_pulse
                assign addends[(index+1)*2*ADDEND_BITS +: 2*ADDEND_BITS] = pulses_s<( add )>[(index*LANES+lane)*2*ADDEND_BITS +: 2*ADDEND_BITS];
            end

            <( core.name )>_align #(.IN_BITS(PART_BITS), .SHIFT(TAP_FRACTION), .OUT_BITS(ADDEND_BITS))
                align_signal (.in(late_s<( add )>[lane*SAMPLE_BITS +: SAMPLE_BITS]), .out(addends[0 +: 2*ADDEND_BITS]));
            <( pace.library )>_sum #(.COUNT(GENERATORS + 1), .BITS(ADDEND_BITS), .LEVELS(LEVELS)) add (<% call m::clock() %>, .values(addends), .total(total));
            <( pace.library )>_cast #(.PARTS(2), .IN_BITS(ADDEND_BITS + LEVELS), .DROP(TAP_FRACTION), .OUT_BITS(PART_BITS))
                round_sum (<% call m::clock() %>, .in(total), .out(out[lane*SAMPLE_BITS +: SAMPLE_BITS]), .saturated(unused_sum_saturated));
        end
    endgenerate

endmodule

`default_nettype wire

