<%- import "macros.v" as m -%>
<%- let at = engine.schedule.update -%>
<%- let read = schedule::STORE -%>
// Turns each column of W^H zeta into a new coefficient word: word - step * column - pull.
//
// The pull is a 2^<( formats::PULL_SHIFT )>th of the way back to the word that the host committed. Tracking hides a slow drift of the drive's
// level and phase from the error, so nothing else would stop one. A suffix _sN means N clocks after the column's sum.
<% call m::preamble() %>

module <( core.name )>_step #(
    parameter INDEX_BITS = <( core.region_bits + core.term_bits )>,  // {region, term}
    parameter SUM_BITS   = <( formats::ROW.bits )>,
    parameter STEP_BITS  = <( formats::STEP.bits )>,  // <( formats::STEP )>
    parameter WORD_BITS  = <( engine.plan.word.to.bits )>
) (
    input  wire                 clk,
    input  wire                 resetn,
    input  wire [STEP_BITS-1:0] step,
    input  wire                 pulling,

    input  wire                   valid_s0,
    input  wire [INDEX_BITS-1:0]  index_s0,
    input  wire                   has_samples_s0,
    input  wire [2*SUM_BITS-1:0]  sum_s0,
    input  wire [2*WORD_BITS-1:0] word_s<( read )>,
    input  wire [2*WORD_BITS-1:0] committed_s<( read )>,

    // At stage <( at.word )>.
    output wire [INDEX_BITS-1:0]  write_index,
    output wire                   visited,
    output wire                   moved,  // its region had enough samples
    output wire [2*WORD_BITS-1:0] old_word,
    output wire [2*WORD_BITS-1:0] new_word
);

    localparam DIRECTION_BITS = <( engine.plan.direction.to.bits )>;
    localparam CHANGE_BITS    = WORD_BITS + 1;
    localparam WIDE           = <( engine.plan.word.from.bits )>;
    localparam LATENCY        = <( at.word )>;

    wire [2*DIRECTION_BITS-1:0]             direction;
    wire [2*(DIRECTION_BITS+STEP_BITS)-1:0] exact_change;
    wire [2*CHANGE_BITS-1:0]                change_s<( at.change )>, distance_s<( read + 1 )>, pull_s<( at.change - 1 )>;
    wire [2*WORD_BITS-1:0]                  word_s<( at.change - 1 )>;
    wire [WIDE-1:0]                         word_re, word_im, pull_re, pull_im, change_re, change_im;
    reg  [WIDE-1:0]                         re_s<( at.change )>, im_s<( at.change )>, re_s<( at.change + 1 )>, im_s<( at.change + 1 )>;
    reg  [LATENCY:1]                        valid = 0;
    wire                                    has_samples;
    wire [3:0]                              unused_saturated;

    <( core.name )>_cast #(<% call m::cast(engine.plan.direction, 2) %>)
        round_direction (.clk(clk), .in(sum_s0), .out(direction), .saturated(unused_saturated[0]));
    <( core.name )>_scale #(.BITS(DIRECTION_BITS), .FACTOR_BITS(STEP_BITS))
        apply_step (.clk(clk), .value(direction), .factor(step), .product(exact_change));
    <( core.name )>_cast #(<% call m::cast(engine.plan.change, 2) %>)
        round_change (.clk(clk), .in(exact_change), .out(change_s<( at.change )>), .saturated(unused_saturated[1]));

    <( core.name )>_distance measure (.clk(clk), .enable(pulling), .word(word_s<( read )>), .committed(committed_s<( read )>), .distance(distance_s<( read + 1 )>));
    <( core.name )>_cast #(<% call m::cast(engine.plan.pull, 2) %>)
        round_pull (.clk(clk), .in(distance_s<( read + 1 )>), .out(pull_s<( at.change - 1 )>), .saturated(unused_saturated[2]));
    <( core.name )>_delay #(.BITS(2 * WORD_BITS), .CLOCKS(<( at.change - 1 - read )>)) delay_word (.clk(clk), .in(word_s<( read )>), .out(word_s<( at.change - 1 )>));

    <( core.name )>_align #(.IN_BITS(WORD_BITS), .OUT_BITS(WIDE)) widen_word (.in(word_s<( at.change - 1 )>), .out({word_im, word_re}));
    <( core.name )>_align #(.IN_BITS(CHANGE_BITS), .OUT_BITS(WIDE))
        widen_pull (.in(pull_s<( at.change - 1 )>), .out({pull_im, pull_re})),
        widen_change (.in(change_s<( at.change )>), .out({change_im, change_re}));

    always @(posedge clk) begin
        re_s<( at.change )> <= word_re - pull_re;
        im_s<( at.change )> <= word_im - pull_im;
        re_s<( at.change + 1 )> <= re_s<( at.change )> - change_re;
        im_s<( at.change + 1 )> <= im_s<( at.change )> - change_im;
        valid <= resetn ? {valid[LATENCY-1:1], valid_s0} : {LATENCY{1'b0}};
    end

    <( core.name )>_cast #(<% call m::cast(engine.plan.word, 2) %>)
        saturate_word (.clk(clk), .in({im_s<( at.change + 1 )>, re_s<( at.change + 1 )>}), .out(new_word), .saturated(unused_saturated[3]));
    <( core.name )>_delay #(.BITS(2 * WORD_BITS), .CLOCKS(<( at.word - at.change + 1 )>)) delay_old_word (.clk(clk), .in(word_s<( at.change - 1 )>), .out(old_word));
    <( core.name )>_delay #(.BITS(1 + INDEX_BITS), .CLOCKS(LATENCY))
        delay_index (.clk(clk), .in({has_samples_s0, index_s0}), .out({has_samples, write_index}));

    assign visited = valid[LATENCY];
    assign moved   = visited && has_samples;

endmodule

`default_nettype wire

