<%- import "macros.v" as m -%>
<%- let at = engine.schedule.update -%>
<%- let read = at.change - 2 - schedule::STORE -%>
// Turns each column of W^H zeta into a new coefficient word, one part after the other: word - step * column - pull.
//
// The pull is a 2^<( formats::PULL_SHIFT )>th of the way back to the word that the host committed. Tracking hides a slow drift of the drive's
// level and phase from the error, so nothing else would stop one. A suffix _sN means N clocks after the column's sum.
<% call m::preamble() %>

module <( core.name )>_step #(
    parameter INDEX_BITS = <( core.region_bits + core.term_bits )>,  // {region, term}
    parameter SUM_BITS   = <( engine.plan.direction.from.bits )>,
    parameter STEP_BITS  = <( formats::STEP.bits )>,  // <( formats::STEP )>
    parameter WORD_BITS  = <( engine.plan.word.to.bits )>
) (
    input  wire                 clk,
    input  wire                 resetn,
    input  wire [STEP_BITS-1:0] step,

    input  wire                  valid_s0,
    input  wire                  imaginary_s0,
    input  wire                  pulled_s0,
    input  wire [INDEX_BITS-1:0] index_s0,
    input  wire [SUM_BITS-1:0]   sum_s0,

    // At stage <( read )>, for the store and the distance.
    output wire                  reading,
    output wire                  read_imaginary,
    output wire                  pulled,
    output wire [INDEX_BITS-1:0] read_index,
    input  wire [WORD_BITS-1:0]  part_s<( at.change - 1 )>,
    input  wire [WORD_BITS:0]    distance_s<( at.change - 1 )>,

    // At stage <( at.word )> of the imaginary part.
    output wire                   write,
    output wire [INDEX_BITS-1:0]  write_index,
    output wire [2*WORD_BITS-1:0] new_word
);

    localparam DIRECTION_BITS = <( engine.plan.direction.to.bits )>;
    localparam WIDE           = <( engine.plan.word.from.bits )>;
    localparam PULL_SHIFT     = <( formats::PULL_SHIFT )>;
    localparam READ           = <( read )>, LATENCY = <( at.word )>;

    wire [DIRECTION_BITS-1:0]           direction;
    wire [DIRECTION_BITS+STEP_BITS-1:0] exact_change;
    wire [WORD_BITS:0]                  change_s<( at.change )>;
    reg  [WIDE-1:0]                     pulled_s<( at.change )>, moved_s<( at.change + 1 )>;
    wire [WORD_BITS-1:0]                new_part;
    reg  [WORD_BITS-1:0]                new_re;
    reg  [LATENCY:1]                    valid = 0;
    wire                                is_imaginary;
    wire [2:0]                          unused_saturated;

    wire signed [WIDE-1:0] distance = {{(WIDE-WORD_BITS-1){distance_s<( at.change - 1 )>[WORD_BITS]}}, distance_s<( at.change - 1 )>};
    wire        [WIDE-1:0] pull     = distance >>> PULL_SHIFT;

    <( core.name )>_cast #(<% call m::cast(engine.plan.direction, 1) %>)
        round_direction (.clk(clk), .in(sum_s0), .out(direction), .saturated(unused_saturated[0]));
    <( core.name )>_multiply #(.A_BITS(DIRECTION_BITS), .B_BITS(STEP_BITS)) apply_step (.clk(clk), .a(direction), .b(step), .product(exact_change));
    <( core.name )>_cast #(<% call m::cast(engine.plan.change, 1) %>)
        round_change (.clk(clk), .in(exact_change), .out(change_s<( at.change )>), .saturated(unused_saturated[1]));

    always @(posedge clk) begin
        pulled_s<( at.change )> <= {{(WIDE-WORD_BITS){part_s<( at.change - 1 )>[WORD_BITS-1]}}, part_s<( at.change - 1 )>} - pull;
        moved_s<( at.change + 1 )>  <= pulled_s<( at.change )> - {{(WIDE-WORD_BITS-1){change_s<( at.change )>[WORD_BITS]}}, change_s<( at.change )>};
        new_re    <= new_part;
        valid     <= resetn ? {valid[LATENCY-1:1], valid_s0} : {LATENCY{1'b0}};
    end

    <( core.name )>_cast #(<% call m::cast(engine.plan.word, 1) %>)
        saturate_word (.clk(clk), .in(moved_s<( at.change + 1 )>), .out(new_part), .saturated(unused_saturated[2]));
    <( core.name )>_delay #(.BITS(2 + INDEX_BITS), .CLOCKS(READ))
        delay_read (.clk(clk), .in({imaginary_s0, pulled_s0, index_s0}), .out({read_imaginary, pulled, read_index}));
    <( core.name )>_delay #(.BITS(1 + INDEX_BITS), .CLOCKS(LATENCY - READ))
        delay_write (.clk(clk), .in({read_imaginary, read_index}), .out({is_imaginary, write_index}));

    assign reading  = valid[READ];
    assign write    = valid[LATENCY] && is_imaginary;
    assign new_word = {new_part, new_re};

endmodule

`default_nettype wire

